"""A density, or an absorption."""

import numpy as np
from numpy.typing import NDArray

from phasepursuit._priors.base import Prior


class NonNegative(Prior):
    """x ≥ 0. The nearest such signal is max(Re x, 0), and its positive entries are free."""

    real, rank_floor = True, 0.0

    def nearest(self, x: NDArray) -> NDArray:
        return np.maximum(x.real, 0)

    def free(self, x: NDArray) -> NDArray:
        return x.real > 0

    def derivative(self, x: NDArray, steps: NDArray) -> NDArray:
        return steps.real * self.free(x)
