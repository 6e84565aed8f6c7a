"""Read arrays from files as people save them, or say where and why a file is ambiguous."""
