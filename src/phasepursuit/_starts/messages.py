"""Vector approximate message passing (Schniter, Rangan and Fletcher, "Vector approximate message
passing for the generalized linear model").

Two estimates of the field u = Ax take turns: its mean given the magnitudes, and its mean given that
it lies in the range of A. Each hands the other only what it did not learn from it, as a Gaussian
with one variance for all entries. On random designs no known method needs fewer measurements.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import i0e, i1e

from phasepursuit._core.problem import Problem
from phasepursuit._starts import linear_maps

_DAMPING = 0.5  # the share of a new message that is taken; at 1 the iteration breaks down
_TRUST = 0.3  # the share of the field's energy that the start is taken to explain


def passes(problem: Problem, x: NDArray) -> Iterator[tuple[NDArray, NDArray, float]]:
    """x, Ax, and the variance of the field over its mean intensity."""
    field, inverse = problem.forward(x), linear_maps.pseudo_inverse_map(problem)
    measured = np.sqrt(np.maximum(problem.y, 0)) * (
        field != 0
    )  # no x can explain the noise on a row of zeros
    level, share = np.mean(measured**2), min(problem.unknowns / (2 * measured.size), 0.9)
    field = field * np.sqrt(_TRUST * level / np.mean(np.abs(field) ** 2))
    variance = (1 - _TRUST) * level
    while True:
        sizes = np.abs(field) + 1e-150
        concentration = 2 * measured * sizes / variance
        agreement = i1e(concentration) / i0e(concentration)  # the mean cosine, by von Mises's law
        kept = np.clip(np.mean(measured**2 * (1 - agreement**2)) / variance, 1e-6, 0.99)
        message = field * ((measured * agreement / sizes - kept) / (1 - kept))
        noise = variance * kept / (1 - kept)
        shrink = level / (level + share * noise)  # under a Gaussian prior of the energy in y
        x = shrink * problem.restrict(inverse @ message)
        u, kept = problem.forward(x), shrink * share
        field = field + _DAMPING * ((u - kept * message) / (1 - kept) - field)
        # Below the floor, 1 − agreement² would be lost to rounding.
        variance = max(variance + _DAMPING * (noise * kept / (1 - kept) - variance), 1e-11 * level)
        yield x, u, variance / level
