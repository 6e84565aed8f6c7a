"""One module for each kind of change. Each finds the grounds for it, and leaves it to `rule`."""
