"""A model at a point, beside its readings.

A fit bends towards each reading by that reading's leverage, so residuals understate the noise.
`Fit` allows for that, exactly if the Jacobian is small enough to form.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit._fit.fisher import Fisher, fisher
from phasepursuit._models.base import Model
from phasepursuit._models.wrapped import with_offset
from phasepursuit._noise.censoring import below
from phasepursuit._noise.detector import Detector, Terms
from phasepursuit._noise.losses import EXACT


@dataclass(frozen=True)
class Fit:
    model: Model
    detector: Detector
    point: NDArray
    means: NDArray
    costs: tuple[float, ...] = ()  # of the descent that led here under this detector
    reached: float = np.inf  # the tolerance at which that descent came to rest

    @classmethod
    def at(cls, model: Model, detector: Detector, point: NDArray) -> "Fit":
        return cls(model, detector, point, model.linearise(point[None]).means[0])

    def assuming(self, **changes: Any) -> "Fit":
        """The same point, under a changed detector."""
        return Fit(self.model, replace(self.detector, **changes), self.point, self.means)

    def with_offset_taken(self) -> "Fit":
        """From a point and means of the `joint` model, whose last parameter joins the detector."""
        shift = float(self.point[-1])
        detector = replace(self.detector, offset=(self.detector.offset or 0.0) + shift)
        return replace(self, detector=detector, point=self.point[:-1], means=self.means - shift)

    def with_learnt_precisions(self) -> "Fit":
        model = self.model.with_learnt_precisions(self.point, self.variance)
        return self if model is self.model else Fit(model, self.detector, self.point, self.means)

    @property
    def converged(self) -> bool:
        return self.reached < np.inf

    @cached_property
    def joint(self) -> tuple[Model, NDArray]:
        return with_offset(self.model, self.point, self.detector.offset is not None)

    @cached_property
    def expected(self) -> NDArray:
        """What the detector's `excess` should be."""
        return self.detector.expected(self.means.astype(float, copy=False))

    @cached_property
    def _plain_terms(self) -> Terms:
        return self.detector.terms(self.expected)

    @cached_property
    def terms(self) -> Terms:
        if (censored := self.detector.censored) is None:
            return self._plain_terms
        cost, residual, weight = (np.array(term) for term in self._plain_terms)
        likelihood = below(residual[censored] / math.sqrt(self.variance))
        cost[censored] = self.variance * likelihood.cost
        residual[censored] = math.sqrt(self.variance) * likelihood.residual
        weight[censored] *= likelihood.information
        residual[censored] /= np.sqrt(likelihood.information)
        return Terms(cost, residual, weight)

    @cached_property
    def weights(self) -> NDArray:
        """σ² over each reading's variance; 0 for a saturated one or an outlier."""
        if self.used == self.means.size:
            return self.terms.weight
        return self.terms.weight * ~(self.detector.outliers | self.detector.clipped)

    @cached_property
    def used(self) -> int:
        return int(np.count_nonzero(self.detector.used))

    @cached_property
    def unknowns(self) -> int:
        return self.model.unknowns + (self.detector.offset is not None)

    @property
    def spare(self) -> int:
        """The readings that are left to show the noise, or 1 if none is."""
        return max(self.used - self.unknowns, 1)

    @property
    def rough_tol(self) -> float:
        """The true point costs σ² an unknown more than the best. This is a hundredth of that."""
        return 0.01 * self.unknowns / self.spare

    @cached_property
    def energy(self) -> float:
        """The mean square of the readings, by the weights of the fit."""
        y = self.detector.excess
        return float((y * self.weights) @ y) / max(self.used, 1)

    @cached_property
    def rounding(self) -> float:
        """The cost of an exact fit."""
        y = self.detector.excess * self.detector.used
        return (
            EXACT
            * (float(y @ y) / y.size or 1.0)
            * float(self._plain_terms.weight @ self.detector.used)
        )

    @cached_property
    def level(self) -> float:
        """The mean intensity, of which knees are shares."""
        return float(np.abs(self.expected).sum() or np.abs(self.detector.y).sum()) / self.means.size

    @cached_property
    def variance(self) -> float:
        """σ²."""
        if known := self.detector.noise.known_variance:
            return known
        return self._total_cost / self.freedom

    @cached_property
    def _total_cost(self) -> float:
        return float(self._plain_terms.cost @ self.detector.used) + self.rounding

    @cached_property
    def freedom(self) -> float:
        """What the cost is divided by. It is less than `spare` where a floor hides low noise."""
        if (censored := self.detector.censored) is None:
            return self.spare
        residuals = self._plain_terms.residual[censored & ~self.detector.outliers]
        margins = np.maximum(residuals / math.sqrt(self._total_cost / self.spare), -3)
        return max(self.spare - float(margins @ below(margins).residual), self.spare / 2)

    @property
    def relative_noise(self) -> float:
        """σ over the root mean square of the readings."""
        return math.sqrt(self.variance / (self.energy or 1.0))

    @cached_property
    def fisher(self) -> Fisher:
        model, point = self.joint
        return fisher(model, point, self.weights, means=self.means, exact=model.dense)

    @cached_property
    def leverages(self) -> NDArray:
        """Each fitted mean's variance over its reading's. Only a reading left out may pass 1."""
        leverages = self.fisher.mean_variances * self.terms.weight
        return np.minimum(leverages, 1 - 1e-6, out=leverages, where=self.detector.used)
