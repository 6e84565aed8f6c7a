"""Monte-Carlo studies: config → trials → estimates and bounds → scores → summaries."""
