"""Sparse LS-FPP: LS-FPP for x = Vc, with λ₁‖c‖₁ added. `sparsity` is λ₁ and `penalty` is λ₂."""

from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem
from phasepursuit._methods.common import literal
from phasepursuit._methods.common.pursuit import Step, pursue
from phasepursuit._methods.fpp import sparse, sparse_pilot
from phasepursuit._starts import starts


def solve(
    problem: Problem,
    *,
    dictionary: NDArray,
    x0: starts.Start | None = None,
    sparsity: float | None = None,
    penalty: float | None = None,
    max_iter: int = 300,
    tol: float = 1e-7,
    solver: str | None = None,
) -> Estimate:
    coded = sparse.over_dictionary(problem, dictionary)
    z = None if x0 is None else sparse.start(problem, coded, dictionary, x0)
    if z is None or sparsity is None:
        z, sigma = sparse_pilot.fit(problem, coded, dictionary, z)
        sparsity = sparsity or sparse_pilot.sparsity_for(coded, sigma)
    # Where slack is cheaper than coefficients, the solution is zero.
    penalty = penalty or max(problem.level / 2, 2 * sparsity / sparse.sensitivity(coded))
    if solver:
        step = _literal_step(problem, dictionary, sparsity, penalty, solver)
    else:
        step = sparse.native_step(problem, dictionary, sparsity, penalty, least_squares=True)
    return sparse.with_support(pursue(problem, step, z, max_iter, tol), dictionary)


def _literal_step(
    problem: Problem, dictionary: NDArray, sparsity: float, penalty: float, solver: str
) -> Step:
    cp, terms = literal.import_cvxpy(), literal.Terms(problem, dictionary)
    w, s = cp.Variable(problem.y.size), cp.Variable(problem.y.size)
    cost = (
        cp.sum_squares(w)
        + sparsity * terms.size / problem.level**2 * terms.l1_norm()
        + penalty / problem.level * cp.sum(s)
    )
    constraints = [terms.tangent + w + s >= terms.y, terms.quadratic_at_most(terms.y - w), s >= 0]
    return terms.step(cost, constraints, solver, unit=problem.level**2)
