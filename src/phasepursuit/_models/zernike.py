"""A pupil of even amplitude, whose phase is a sum of Zernike polynomials."""

import copy
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import eval_jacobi

from phasepursuit._core.problem import Problem
from phasepursuit._models.base import Clues, Linearisation, Model, Visits
from phasepursuit._models.signal import Signal

_PUPIL_STEPS = 60  # of the descent that gives a free pupil
_FORMED_ENTRIES = 2**26  # of the Jacobian


def polynomials(order: int, rows: NDArray, columns: NDArray) -> NDArray:
    """Z₀, Z₁, … at these points of the unit disc, in the order of ANSI Z80.28.

    The one of degree n and frequency m has the index (n(n + 2) + m)/2, and a mean square of 1 over
    the disc. It goes as cos(mθ), or as sin(|m|θ) if m < 0, where θ turns from columns to rows.
    """
    radii, angles, terms = np.hypot(rows, columns), np.arctan2(rows, columns), []
    for n in range(order + 1):
        for m in range(-n, n + 1, 2):
            radial = radii ** abs(m) * eval_jacobi((n - abs(m)) // 2, 0, abs(m), 2 * radii**2 - 1)
            angular = np.sin(-m * angles) if m < 0 else np.cos(m * angles)
            terms.append(math.sqrt((n + 1) * (2 if m else 1)) * radial * angular)
    return np.array(terms)


class Zernike(Model):
    """A point holds the coefficients, with the logarithm of the amplitude in place of the piston.

    So the pupil is exp(point @ exponents). The estimate is the coefficients, with a piston of zero.
    """

    dense = False

    def __init__(self, problem: Problem, terms: NDArray, aperture: NDArray) -> None:
        self.signal, self.terms, self.aperture = Signal(problem), terms, aperture
        self.exponents = np.concatenate([terms[:1], 1j * terms[1:]])
        self.size = len(terms)
        self.formable = self.has_jacobian = problem.y.size * self.size <= _FORMED_ENTRIES

    def pupils(self, points: NDArray) -> NDArray:
        return np.exp(points @ self.exponents)

    def linearise(self, points: NDArray) -> Linearisation:
        return _ThroughPupil(self, self.pupils(points))

    def starts(self, clues: Clues) -> NDArray:
        """From a free pupil. A flat one avoids the vortices of phase that no polynomial has."""
        design = self.signal.design
        if clues.turn:
            start = self.signal.starts(clues._replace(turn=clues.turn - 1))[0, :1]
        else:
            flat = np.ones(design.length, complex)
            power = np.sum(np.abs(design.forward(flat)) ** 2, dtype=float)
            start = design.pack(flat * np.sqrt(np.abs(clues.y[0]).sum() / power))[None]
        (point,), _ = clues.descend(0, self.signal, start, _PUPIL_STEPS)
        return self.point_of(self.signal.estimate(point))[None, None]

    def point_of(self, x: NDArray) -> NDArray:
        """By least squares on the steps of phase between neighbours, which need no unwrapping."""
        index = np.full(self.aperture.shape, -1)
        index[self.aperture] = np.arange(x.size)
        pairs = np.hstack([[grid[:-1].ravel(), grid[1:].ravel()] for grid in (index, index.T)])
        first, second = pairs[:, (pairs >= 0).all(axis=0)]
        products, slopes = (
            x[second] * x[first].conj(),
            self.terms[1:, second] - self.terms[1:, first],
        )
        trust, coefficients = np.sqrt(np.abs(products)), np.zeros(self.size - 1)
        for _ in range(5):
            rest = np.angle(products * np.exp(-1j * coefficients @ slopes))
            weights = trust / (1 + rest**2)  # a step across a vortex counts for little
            coefficients += np.linalg.lstsq((slopes * weights).T, rest * weights)[0]
        return np.append(np.log(np.linalg.norm(x) / math.sqrt(x.size)), coefficients)

    def visits(self, y: NDArray, weights: NDArray | None) -> Visits:
        return Visits(1, 2)

    def distance(self, first: NDArray, second: NDArray) -> float:
        return self.signal.distance(
            *self.signal.design.pack(self.pupils(np.array([first, second])))
        )

    def estimate(self, point: NDArray) -> NDArray:
        return self.estimate_changes(point, point)

    def estimate_changes(self, point: NDArray, steps: NDArray) -> NDArray:
        return steps * (np.arange(self.size) > 0)

    def estimate_gradient(self, point: NDArray, slopes: NDArray) -> NDArray:
        return self.estimate(slopes)

    def frames(self) -> NDArray | None:
        return self.signal.frames()

    def in_single_precision(self) -> Model:
        signal = self.signal.in_single_precision()
        if signal is self.signal or not isinstance(signal, Signal):
            return self
        twin = copy.copy(self)
        twin.signal, twin.precision = signal, signal.precision
        return twin

    def doubts(self, readings: int) -> Iterator[str]:
        if twin := self.signal.twin():
            yield twin


class _ThroughPupil(Linearisation):
    def __init__(self, model: Zernike, pupils: NDArray) -> None:
        self.exponents, self.pupils, self.design = model.exponents, pupils, model.signal.design
        self.inner = model.signal.linearise(self.design.pack(pupils))
        self.means = self.inner.means

    def push(self, steps: NDArray) -> NDArray:
        return self.inner.push(self.design.pack(steps @ self.exponents * self.pupils))

    def pull(self, slopes: NDArray) -> NDArray:
        gradients = self.design.unpack(self.inner.pull(slopes))
        return ((gradients.conj() * self.pupils) @ self.exponents.T).real

    def jacobian(self) -> NDArray:
        units = np.eye(len(self.exponents))
        return np.array([self.push(unit[None]) for unit in units]).transpose(1, 2, 0)

    def diagonal(self, weights: NDArray) -> NDArray:
        by_pixel = self.inner.diagonal(weights)[:, ::2] * np.abs(self.pupils) ** 2
        return by_pixel @ np.abs(self.exponents.T) ** 2
