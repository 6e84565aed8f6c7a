"""A few entries, anywhere."""

import math

import numpy as np
from numpy.typing import NDArray

from phasepursuit._priors.base import Selection

_MARGIN = 6.0  # then noise alone brings in a wrong entry in e⁻³ = 5% of problems


class Sparse(Selection):
    """‖x‖₀ ≤ K. The nearest such signal keeps the K largest entries.

    An entry must lower the cost by (2 ln N + 6)σ². By chance, the best of N gains about 2 ln N·σ².
    """

    def strength(self, x: NDArray, looseness: float = 0.0) -> NDArray:
        return np.abs(x)

    def price(self, count: int, readings: int) -> float:
        gain = 2 * math.log(math.prod(self.shape)) + _MARGIN
        # σ² is the misfit over the spare readings, of which each entry takes up to two.
        return -gain / 2 * math.log(max(1 - 2 * count / readings, 1e-3))
