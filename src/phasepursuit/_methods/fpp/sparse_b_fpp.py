"""Sparse B-FPP: B-FPP for x = Vc, with ‖c‖₁ in place of ‖x‖²."""

from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem
from phasepursuit._methods.common import literal
from phasepursuit._methods.common.pursuit import Step, pursue
from phasepursuit._methods.fpp import intervals, sparse, sparse_pilot
from phasepursuit._starts import starts


def solve(
    problem: Problem,
    *,
    dictionary: NDArray,
    x0: starts.Start | None = None,
    epsilon: float | None = None,
    penalty: float | None = None,
    slack: str = "both",
    max_iter: int = 100,
    tol: float = 1e-7,
    solver: str | None = None,
) -> Estimate:
    coded = sparse.over_dictionary(problem, dictionary)
    z = None if x0 is None else sparse.start(problem, coded, dictionary, x0)
    if z is None or epsilon is None:
        pilot = sparse_pilot.fit(problem, coded, dictionary, z)
        z = pilot.x if z is None else z
        epsilon = pilot.sigma if epsilon is None else epsilon
    # The ℓ₁ norm then has half of the pull that slacks of random sign have on a coefficient.
    penalty = penalty or 1 / sparse.sensitivity(coded)
    if refusal := intervals.infeasibility(problem, epsilon, slack):
        return refusal
    sharing = float(slack == "both")
    if solver:
        step = _literal_step(problem, dictionary, epsilon, penalty, sharing, solver)
    else:
        step = sparse.native_step(problem, dictionary, 1, penalty, sharing=sharing, epsilon=epsilon)
    return sparse.with_support(pursue(problem, step, z, max_iter, tol), dictionary)


def _literal_step(
    problem: Problem,
    dictionary: NDArray,
    epsilon: float,
    penalty: float,
    sharing: float,
    solver: str,
) -> Step:
    cp, terms = literal.import_cvxpy(), literal.Terms(problem, dictionary)
    s, margin = cp.Variable(problem.y.size), epsilon / problem.level
    cost = terms.l1_norm() + penalty * problem.level / terms.size * cp.sum(s)
    constraints = [
        terms.tangent + s >= terms.y - margin,
        terms.quadratic_at_most(terms.y + margin + sharing * s),
        s >= 0,
    ]
    return terms.step(cost, constraints, solver, unit=terms.size)
