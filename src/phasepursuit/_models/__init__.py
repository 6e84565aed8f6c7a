"""Models: the mean readings at given parameters, and how they change. See `base`."""
