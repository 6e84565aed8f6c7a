"""A specimen with an outline, which is not known."""

import math

import numpy as np
from numpy.typing import NDArray

from phasepursuit._priors.base import Selection

_TIGHT, _LOOSE = 1.0, 1.8  # the blur's standard deviation, in pixels


class Compact(Selection):
    """x is zero but for the K pixels at which |x| is brightest, once a Gaussian has blurred it.

    The squared misfit of mere speckle falls about as 1/K. So more pixels are worth having only
    while it falls faster than 1/K^1.5, as it does while the outline still cuts into the specimen.
    """

    extended = True

    def strength(self, x: NDArray, looseness: float = 0.0) -> NDArray:
        from scipy.ndimage import gaussian_filter  # slow to import

        width, images = _TIGHT + (_LOOSE - _TIGHT) * looseness, np.abs(x).reshape(-1, *self.shape)
        widths = 0, *[width] * len(self.shape)
        return gaussian_filter(images, widths, mode="wrap", truncate=3).reshape(x.shape)

    def price(self, count: int, readings: int) -> float:
        return 1.5 * math.log(count)
