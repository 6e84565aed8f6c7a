"""A local minimum of ‖y − |Ax|²‖², which under Gaussian noise is a maximum of the likelihood."""

import numpy as np
from numpy.typing import NDArray

from phasepursuit._solvers.dense import (
    adjoint,
    cholesky,
    cholesky_solve,
    forward,
    gram,
    misfit,
    power,
)
from phasepursuit._solvers.descent import descend
from phasepursuit._solvers.kernel import kernel
from phasepursuit._solvers.problem import Estimate, Problem, ending
from phasepursuit._solvers.stopping import EXACT_FIT


def refine(problem: Problem, z: NDArray, max_iter: int, tol: float) -> Estimate:
    if not problem.small:
        return descend(problem, z, max_iter, tol=tol)
    v, costs, converged = _damped_newton(problem.rows, problem.y, problem.pack(z), max_iter, tol)
    return Estimate(problem.unpack(v), ending(converged), np.array(costs))


@kernel
def _damped_newton(
    rows: NDArray, y: NDArray, v: NDArray, max_iter: int, tol: float
) -> tuple[NDArray, list[float], bool]:
    """Newton's method under a proximal term ‖A dx‖² whose weight falls with each success.

    The term also fills the Hessian's null direction, the global phase.
    """
    energy = y @ y
    unit = np.sqrt(energy / y.size)
    u = forward(rows, v)
    cost, damping = misfit(y, u), 0.1 * unit
    costs = []
    even, odd = np.empty(y.size), np.empty(y.size, np.complex128)
    downhill = np.empty(y.size, np.complex128)
    for _ in range(max_iter):
        for i in range(y.size):
            residual = y[i] - power(u[i])
            downhill[i] = 4 * residual * u[i]
            even[i], odd[i] = damping - 4 * residual + 4 * power(u[i]), 4 * u[i] * u[i]
        factor = gram(rows, even, odd)
        definite = cholesky(factor)
        descent = adjoint(rows, downhill)
        dv = cholesky_solve(factor, descent)
        moved = forward(rows, v + dv)
        lower = misfit(y, moved)
        done = definite and descent @ dv <= tol * cost + EXACT_FIT * energy
        if lower < cost:
            v, u, cost = v + dv, moved, lower
            damping = max(damping / 5, 1e-12 * unit) if definite else 2 * damping
        else:
            damping *= 6
        costs.append(cost)
        if done:
            return v, costs, True
    return v, costs, False
