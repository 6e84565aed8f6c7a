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

# M·N² up to which Newton steps are affordable, if conjugate gradients turn out slow.
_NEWTON_WORK = 2**29


def refine(problem: Problem, z: NDArray, max_iter: int, tol: float) -> Estimate:
    if problem.small:
        return _newton(problem, z, max_iter, tol)
    length = problem.length
    if not isinstance(problem.A, np.ndarray) or problem.A.size * length > _NEWTON_WORK:
        return descend(problem, z, max_iter, tol=tol)
    # N of these iterations cost about as much as Newton's method needs to finish.
    first = descend(problem, z, min(max_iter, length), tol=tol)
    if first.status != "max-iter" or max_iter <= length:
        return first
    rest = _newton(problem, first.x, max_iter - length, tol)
    return Estimate(rest.x, rest.status, np.concatenate([first.costs, rest.costs]))


def _newton(problem: Problem, z: NDArray, max_iter: int, tol: float) -> Estimate:
    v, costs, converged = _damped_newton(problem.rows, problem.y, problem.pack(z), max_iter, tol)
    return Estimate(problem.unpack(v), ending(converged), np.array(costs))


@kernel
def _damped_newton(
    rows: NDArray, y: NDArray, v: NDArray, max_iter: int, tol: float
) -> tuple[NDArray, list[float], bool]:
    """Newton's method under a proximal term ‖A dx‖² whose weight falls with each success.

    The term also fills the Hessian's null direction, the global phase. Overwrites v.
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
        done = definite and descent @ dv <= tol * cost + EXACT_FIT * energy
        du = forward(rows, dv)
        length, lower = _step_length(y, u, du, cost)
        if lower < cost:
            for k in range(v.size):
                v[k] += length * dv[k]
            u, cost = forward(rows, v), lower
            damping = max(damping / 5, 1e-12 * unit) if definite else 2 * damping
        else:
            damping *= 6
        costs.append(cost)
        if done:
            return v, costs, True
    return v, costs, False


@kernel
def _step_length(y: NDArray, u: NDArray, du: NDArray, cost: float) -> tuple[float, float]:
    """Double a step that lowers the cost, or halve one that does not, for as long as that helps."""
    length, best, lowest, factor = 1.0, 0.0, np.inf, 2.0
    for attempt in range(5):
        trial = 0.0
        for i in range(y.size):
            residual = y[i] - power(u[i] + length * du[i])
            trial += residual * residual
        if not trial < lowest:
            break
        if attempt == 0 and trial >= cost:
            factor = 0.5
        best, lowest = length, trial
        length *= factor
    return best, lowest
