"""PhaseMax (Goldstein and Studer, "PhaseMax: convex phase retrieval via basis pursuit").

    maximise Re⟨x0, x⟩  subject to  |Ax| ≤ √y

is convex in x itself. The native solver is Chambolle and Pock's primal-dual iteration, which needs
only products with A and Aᴴ. Noise lowers some of the limits, and so shrinks the estimate.
"""

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem
from phasepursuit._methods.common import literal
from phasepursuit._methods.field.loop import Iterates, magnitudes, until_settled
from phasepursuit._numerics.stopping import ProgramFailure
from phasepursuit._starts import starts


def solve(
    problem: Problem,
    *,
    x0: starts.Start = "optimal-spectral",
    max_iter: int = 5000,
    tol: float = 1e-7,
    solver: str | None = None,
) -> Estimate:
    anchor = starts.rescale(problem, starts.resolve(problem, x0))
    if solver:
        return _literal(problem, anchor, solver)
    return until_settled(problem, _primal_dual(problem, anchor), max_iter, tol)


def _primal_dual(problem: Problem, anchor: NDArray) -> Iterates:
    metric, probe, norm = problem.preconditioner, starts.draw(problem), 1.0
    for _ in range(30):  # the power method, for the steps' limit
        image = metric * problem.adjoint(problem.forward(probe))
        norm, probe = float(np.linalg.norm(image) / np.linalg.norm(probe)), image
    limits, pull = magnitudes(problem), 0.1 * problem.gain * problem.y.size * anchor
    x, u = anchor, problem.forward(anchor)
    dual, ahead, step = np.zeros_like(u), u, 0.9 / norm**0.5
    while True:
        dual = dual + step * ahead
        dual *= np.maximum(1 - step * limits / (np.abs(dual) + 1e-150), 0)
        x = x + step * metric * (pull - problem.adjoint(dual))
        last, u = u, problem.forward(x)
        ahead = 2 * u - last
        yield x, np.abs(u)


def _literal(problem: Problem, anchor: NDArray, solver: str) -> Estimate:
    cp, size = literal.import_cvxpy(), (problem.level / problem.gain) ** 0.5
    v = cp.Variable(len(problem.columns))  # in units of `size`: conic solvers need data near 1
    u = problem.columns.T / problem.gain**0.5 @ v
    within = cp.SOC(magnitudes(problem) / problem.level**0.5, cp.vstack([u[0::2], u[1::2]]))
    try:
        literal.solve_program(
            cp.Problem(cp.Maximize(problem.pack(anchor / size) @ v), [within]), solver
        )
    except ProgramFailure as failure:
        return Estimate(anchor, "failed", np.empty(0), str(failure))
    x = problem.unpack(size * v.value)
    residual = problem.y - np.abs(problem.forward(x)) ** 2
    return Estimate(x, "converged", np.array([residual @ residual]))
