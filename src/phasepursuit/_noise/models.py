"""How the noise of a reading y grows with its mean m. A new model is a class and a line in MODELS.

The variance is σ²·V(m), with V(0) = 1. Below the `knee`, read noise rules and V stays near 1.
Every model's cost has the slope −2·residual/√V in m and the expected curvature 2/V, so that
minimising it is least squares with the weights 1/V. A knee may be a column of several.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

_COUNTS_KNEE = 0.1  # in counts


@dataclass(frozen=True)
class White:
    """V = 1: the paper's noise."""

    knee: Any = np.inf
    name: ClassVar[str] = "white"
    # The fall in deviance that it takes to choose the model. Tuned so that white noise passes
    # for something else in about 2 trials of 1,000.
    evidence_needed: ClassVar[float] = 0
    independent: ClassVar[bool] = True  # or else it stands for the error of the model itself
    known_variance: float | None = None  # σ², if it is not to be learnt

    def variance(self, mean: NDArray) -> NDArray:
        return np.ones_like(mean)

    def residual(self, y: NDArray, mean: NDArray) -> NDArray:
        """y's distance from the mean, in a unit in which its variance is σ²."""
        return y - mean

    def cost(self, y: NDArray, mean: NDArray, residual: NDArray) -> NDArray:
        return residual * residual


class Poisson(White):
    """V = 1 + m/knee: photons at any gain, and read noise. The cost is the Poisson deviance."""

    name, evidence_needed = "poisson", 8

    def variance(self, mean: NDArray) -> NDArray:
        return 1 + np.maximum(mean, 0) / self.knee

    def residual(self, y: NDArray, mean: NDArray) -> NDArray:
        return (y - mean) / np.sqrt(self.variance(mean))

    def cost(self, y: NDArray, mean: NDArray, residual: NDArray) -> NDArray:
        """2∫(y − s)/V(s) ds from the mean to y, in its parts above and below zero."""
        knee, y_up, mean_up = self.knee, np.maximum(y, 0), np.maximum(mean, 0)
        y_down, mean_down, rise = y - y_up, mean - mean_up, y_up - mean_up
        above = knee * (
            (y_up + knee) * np.log1p(np.maximum(rise / (mean_up + knee), -1 + 1e-15)) - rise
        )
        across = y_down * knee * np.log1p(mean_up / knee) + mean_down * y_up
        return np.maximum(2 * (above - across), 0) + (y_down - mean_down) ** 2


class Relative(White):
    """V = 1 + (m/knee)²: readings in dB, or a gain that jitters. Noise is white in arsinh(y)."""

    name, evidence_needed = "relative", 10

    def variance(self, mean: NDArray) -> NDArray:
        return 1 + (mean / self.knee) ** 2

    def residual(self, y: NDArray, mean: NDArray) -> NDArray:
        return self.knee * (np.arcsinh(y / self.knee) - np.arcsinh(mean / self.knee))


class Power(White):
    """V = (1 + m/knee)^1.5, for the error of the model itself. Noise is white in the 4th root of y.

    That root did better than the square root or the logarithm on four kinds of real instrument.
    """

    name, evidence_needed = "power", 14
    independent = False

    def variance(self, mean: NDArray) -> NDArray:
        ratio = 1 + np.maximum(mean, 0) / self.knee
        return ratio * np.sqrt(ratio)

    def residual(self, y: NDArray, mean: NDArray) -> NDArray:
        return self._root(y) - self._root(mean)

    def _root(self, values: NDArray) -> NDArray:
        up = np.maximum(values, 0)
        return 4 * self.knee * np.sqrt(np.sqrt(1 + up / self.knee)) + (values - up)


class MissingModes(Poisson):
    """For the error of a model with too few modes. What the field lacks beats against the rest."""

    independent = False


def counts(step: float) -> Poisson:
    """Whole photons that read as `step` each, and nothing else.

    The knee stands in for no noise at all in the dark, where the cost would be infinite.
    """
    knee = _COUNTS_KNEE * step
    return Poisson(knee, known_variance=knee * step)


MODELS = {model.name: model for model in (White, Poisson, Relative, Power)}
NOISES = ("auto", *MODELS)
