"""Read the studies, and refuse a mistake by its key before any job starts."""
