"""B-FPP, the paper's Algorithm 1.

With qᵢ(x) = |(Ax)ᵢ|² and lᵢ its tangent at z, each step solves

    minimise ‖x‖² + λ Σ sᵢ   subject to   qᵢ ≤ yᵢ + ε + θsᵢ,   lᵢ + sᵢ ≥ yᵢ − ε,   sᵢ ≥ 0.

The paper prints θ = 0 (slack="lower"), which has no solution once any yᵢ + ε is negative.
With θ = 1 (slack="both") there always is one, and that form reproduces the paper's tables.
"""

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem
from phasepursuit._methods.common import literal
from phasepursuit._methods.common.pursuit import Solution, Step, pursue
from phasepursuit._methods.fpp import intervals
from phasepursuit._numerics import interior_point
from phasepursuit._numerics.newton_system import Program
from phasepursuit._starts import starts


def solve(
    problem: Problem,
    *,
    x0: starts.Start = "optimal-spectral",
    epsilon: float | None = None,
    penalty: float | None = None,
    slack: str = "both",
    max_iter: int = 100,
    tol: float = 1e-7,
    solver: str | None = None,
) -> Estimate:
    z = starts.resolve(problem, x0)
    if epsilon is None:
        epsilon = intervals.default_epsilon(problem, z)
    # λ has the units of ‖x‖²/y. The paper's 10 goes with entries of A near 1.
    penalty = penalty or 10 / problem.gain
    if refusal := intervals.infeasibility(problem, epsilon, slack):
        return refusal
    sharing = float(slack == "both")
    if solver:
        step = _literal_step(problem, epsilon, penalty, sharing, solver)
    else:
        step = _native_step(problem, epsilon, penalty, sharing)
    return pursue(problem, step, z, max_iter, tol)


def _literal_step(
    problem: Problem, epsilon: float, penalty: float, sharing: float, solver: str
) -> Step:
    cp, terms = literal.import_cvxpy(), literal.Terms(problem)
    s, margin = cp.Variable(problem.y.size), epsilon / problem.level
    cost = cp.sum_squares(terms.x) + penalty * problem.level / terms.size**2 * cp.sum(s)
    constraints = [
        terms.quadratic_at_most(terms.y + margin + sharing * s),
        terms.tangent + s >= terms.y - margin,
        s >= 0,
    ]
    return terms.step(cost, constraints, solver, unit=terms.size**2)


def _native_step(problem: Problem, epsilon: float, penalty: float, sharing: float) -> Step:
    root, size = problem.level**0.5, (problem.level / problem.gain) ** 0.5
    program = Program(
        columns=problem.columns / np.sqrt(problem.gain),
        atoms=np.empty((len(problem.columns), 0)),
        y=problem.y / problem.level,
        ridge=1 / (penalty * problem.gain),
        softness=0.0,
        sharing=sharing,
        epsilon=epsilon / problem.level,
    )

    minimise = interior_point.minimiser(program)

    def step(z: NDArray, u: NDArray) -> Solution:
        v, _, cost = minimise(u * (1 / root), problem.pack(z) / size)
        return Solution(problem.unpack(size * v), penalty * problem.level * cost)

    return step
