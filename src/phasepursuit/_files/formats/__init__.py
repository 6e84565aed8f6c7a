"""One module a binary format. Each lists the `Part`s of a file, and loads one on demand."""
