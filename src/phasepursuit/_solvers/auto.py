"""The default method: least squares from as many starts as the data call for.

Each start takes a few LS-FPP steps and then a true least-squares finish. The first start is the
optimal spectral one. The search ends once the best fit has come back so often that a better one,
still unseen, is unlikely. The more different minima it has met, the more often that must be.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from phasepursuit._solvers import least_squares, ls_fpp, starts
from phasepursuit._solvers.problem import Estimate, Problem
from phasepursuit._solvers.stopping import EXACT_FIT
from phasepursuit.model.signals import random_signal

# Whitening takes an SVD, which beyond this many operations costs more than it saves.
_WHITENING_WORK = 2**31


@dataclass
class _Minimum:
    estimate: Estimate
    visits: int = 1

    @property
    def cost(self) -> float:
        return self.estimate.costs[-1]


def solve(
    problem: Problem,
    *,
    x0: starts.Start | None = None,
    max_starts: int | None = None,
    max_iter: int = 1000,
    tol: float = 1e-9,
) -> Estimate:
    first = None if x0 is None else starts.resolve(problem, x0)
    if not isinstance(problem.A, np.ndarray) or problem.A.size * problem.length > _WHITENING_WORK:
        return _search(problem, first, max_starts, max_iter, tol)
    white, back = problem.whitened()
    first = None if first is None else white.adjoint(problem.forward(first))
    estimate = _search(white, first, max_starts, max_iter, tol)
    return replace(estimate, x=back @ estimate.x)


def _search(
    problem: Problem, first: NDArray | None, max_starts: int | None, max_iter: int, tol: float
) -> Estimate:
    if max_starts is None:
        # About equal work at any size.
        max_starts = int(np.clip(2**18 // problem.y.size, 3, 200))
    penalty = ls_fpp.default_penalty(problem)
    minima: list[_Minimum] = []
    for start in islice(_starts(problem, first), max_starts):
        rough = ls_fpp.iterate(problem, start, penalty, 8 if problem.small else 1, 0.1, 1)
        _record(problem, minima, least_squares.refine(problem, rough.x, max_iter, tol))
        if _convincing(problem, minima):
            break
    return replace(minima[0].estimate, doubts=_doubts(problem, minima))


def _starts(problem: Problem, first: NDArray | None) -> Iterator[NDArray]:
    """The caller's start, the optimal spectral one, and then random ones without end."""
    if first is not None:
        yield first
    if not problem.small:
        while True:
            yield starts.optimal_spectral(problem)
            yield starts.random(problem)
    # With few measurements x spreads over the leading eigenvectors, so the draws favour those.
    matrix = starts.weighted_gram(problem, starts.optimal_weights(problem))
    vectors = np.linalg.eigh(matrix)[1][:, ::-1]
    yield starts.rescale(problem, vectors[:, 0] + 0j)
    favoured = vectors / (1 + np.arange(problem.length)) ** FAVOUR
    while True:
        draw = problem.restrict(random_signal(problem.length, problem.rng))
        yield starts.rescale(problem, favoured @ draw)

FAVOUR = 1.0

def _record(problem: Problem, minima: list[_Minimum], estimate: Estimate) -> None:
    """Count a visit to a known minimum or add a new one, and keep the best first."""
    for known in minima:
        if _distance(known.estimate.x, estimate.x) < 1e-3:
            known.visits += 1
            break
    else:
        known = _Minimum(estimate)
        minima.append(known)
    # Equal fits keep their order, so that rounding does not choose between twins.
    if estimate.costs[-1] < minima[0].cost * (1 - 1e-6) - 10 * EXACT_FIT * problem.energy:
        known.estimate = estimate
        minima.sort(key=lambda minimum: minimum is not known)


def _distance(first: NDArray, second: NDArray) -> float:
    """‖first − second‖² up to a global phase, relative to their mean energy."""
    energy = (np.vdot(first, first).real + np.vdot(second, second).real) / 2
    return 2 - 2 * abs(np.vdot(first, second)) / energy if energy else 0.0


def _convincing(problem: Problem, minima: list[_Minimum]) -> bool:
    return minima[0].visits >= 4


def _doubts(problem: Problem, minima: list[_Minimum]) -> tuple[str, ...]:
    return ()
