"""The intervals y ± ε that B-FPP and sparse B-FPP hold the intensities to."""

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem
from phasepursuit._methods.common import least_squares
from phasepursuit._starts import starts


def default_epsilon(problem: Problem, z: NDArray) -> float:
    """The paper's ε = σ, with σ from the best of a few least-squares fits.

    With too few spare measurements to tell σ, ε = 0 makes the cost a sum of absolute residuals.
    """
    spare = problem.y.size - problem.unknowns
    if spare < 4:
        return 0.0
    beginnings = [z, starts.optimal_spectral(problem), *(starts.random(problem) for _ in range(2))]
    fits = [least_squares.refine(problem, start, 200, 1e-12).costs[-1] for start in beginnings]
    return float(np.sqrt(min(fits) / spare))


def infeasibility(problem: Problem, epsilon: float, slack: str) -> Estimate | None:
    """The outcome when the printed program has no solution. Otherwise x = 0 is feasible."""
    if slack == "both" or problem.y.min() + epsilon >= 0:
        return None
    below = np.flatnonzero(problem.y + epsilon < 0)
    cause = (
        f"y + epsilon is negative at {below.size} of the measurements, first at y[{below[0]}], and "
        f"no intensity can be. Use slack='both', or an epsilon above {-problem.y.min():.4g}."
    )
    return Estimate(np.full(problem.length, np.nan + 0j), "infeasible", np.empty(0), cause)
