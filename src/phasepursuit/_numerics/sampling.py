"""A fixed part of a long vector, on which statistics cost little."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray


@lru_cache(maxsize=8)
def sample(size: int, most: int = 8192) -> NDArray | slice:
    """Enough entries to show their distribution."""
    return slice(None) if size <= most else np.random.default_rng(0).integers(size, size=most)


@lru_cache(maxsize=2)
def runs(size: int) -> NDArray | slice:
    """The same for neighbours: 512 runs of 64 entries."""
    if size <= 2**15:
        return slice(None)
    starts = np.random.default_rng(0).integers(size - 64, size=(512, 1))
    return (starts + np.arange(64)).ravel()
