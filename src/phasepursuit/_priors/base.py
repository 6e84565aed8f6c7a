"""What is asked of a prior. Signals are flat, and come as one vector or as the rows of an array."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_STEP = 1e-6  # of a central difference, over the size of x


class Prior:
    """A set of allowed signals. A subclass gives `nearest`."""

    real = False  # whether all of them are real
    rank_floor = 1e-7  # the error of `derivative`

    def nearest(self, x: NDArray) -> NDArray:
        raise NotImplementedError

    def free(self, x: NDArray) -> NDArray:
        """Which entries of the nearest signal can still move."""
        return np.ones(x.shape, bool)

    def derivative(self, x: NDArray, steps: NDArray) -> NDArray:
        """How the nearest signal changes with each step. For any set, that map is symmetric."""
        sizes, lengths = (np.linalg.norm(v, axis=-1, keepdims=True) for v in (x, steps))
        factors = _STEP * (sizes + (sizes == 0)) / (lengths + (lengths == 0))
        ahead, behind = self.nearest(x + factors * steps), self.nearest(x - factors * steps)
        return (ahead - behind) / (2 * factors)


@dataclass(frozen=True)
class Selection:
    """Only some count of entries is not zero. The nearest such signal keeps the strongest ones.

    A subclass gives `strength` and `price`.
    """

    shape: tuple[int, ...]
    extended = False  # whether neighbouring entries stand or fall together

    def strength(self, x: NDArray, looseness: float = 0.0) -> NDArray:
        """Each entry's claim to be kept. From 0 to 1, looseness ignores ever more detail."""
        raise NotImplementedError

    def price(self, count: int, readings: int) -> float:
        """Of two fits, the better has the lower sum of this and the logarithm of its misfit."""
        raise NotImplementedError

    def free(self, x: NDArray, count: int, looseness: float = 0.0) -> NDArray:
        """The entries that the nearest signal keeps. Those that tie for the last place all go."""
        strengths = self.strength(x, looseness)
        if count >= x.shape[-1]:
            return np.ones(x.shape, bool)
        return strengths > np.partition(strengths, -count - 1, axis=-1)[..., -count - 1, None]
