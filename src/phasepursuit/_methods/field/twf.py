"""Truncated Wirtinger flow (Chen and Candès, "Solving random quadratic systems of equations is
nearly as easy as solving linear systems").

Steps of 0.2 on the Poisson likelihood, whose gradient is 2(1 − yᵢ/|uᵢ|²)·uᵢ for u = Ax. With
tᵢ = |uᵢ| over its typical size, a reading counts only if 0.3 ≤ tᵢ ≤ 5 and its residual is at most
5tᵢ times the mean one.
"""

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem
from phasepursuit._methods.field.loop import flow, until_settled
from phasepursuit._starts import starts


def solve(
    problem: Problem,
    *,
    x0: starts.Start = "truncated-spectral",
    max_iter: int = 2000,
    tol: float = 1e-7,
) -> Estimate:
    y, gain = problem.y, problem.gain

    def factors(x: NDArray, sizes: NDArray) -> NDArray:
        intensities, ratios = sizes * sizes, sizes / (gain * np.vdot(x, x).real) ** 0.5
        residual = intensities - y
        misses = np.abs(residual)
        kept = (ratios >= 0.3) & (ratios <= 5) & (misses <= 5 * misses.sum() / y.size * ratios)
        return residual / intensities * kept

    iterates = flow(problem, starts.resolve(problem, x0), factors, 2 * 0.2)
    return until_settled(problem, iterates, max_iter, tol)
