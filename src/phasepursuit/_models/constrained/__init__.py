"""A signal under a prior."""
