"""The default method: the engine's best fit of |Ax|², under the noise that the data show."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from phasepursuit._core.problem import Estimate, Problem, ending
from phasepursuit._fit.learning import learn
from phasepursuit._fit.search import Limits
from phasepursuit._methods.layouts import layout_doubts
from phasepursuit._models.assembly import assemble
from phasepursuit._noise.detector import request
from phasepursuit._starts import starts


def solve_together(
    problems: Sequence[Problem],
    *,
    noise: str = "auto",
    background: Any = None,
    saturation: float | None = None,
    x0: starts.Start | None = None,
    max_starts: int | None = None,
    max_iter: int = 1000,
    tol: float | None = None,
) -> list[Estimate]:
    """The problems differ only in their readings."""
    first = problems[0]
    requests = [request(each.readings, noise, background, saturation) for each in problems]
    model, signal = assemble(first)
    usual = Limits.usual(model, first.y.size)
    limits = Limits(max_starts or usual.max_starts, max_iter, usual.tol if tol is None else tol)
    given = None if x0 is None else signal.point_of(starts.resolve(first, x0))
    estimates = []
    solutions = learn(model, requests, given, limits, first.rng)
    for problem, solution in zip(problems, solutions, strict=True):
        fit = solution.fit
        x, status = model.estimate(fit.point) + 0j, ending(fit.converged)
        doubts = tuple(layout_doubts(problem, fit, x))
        estimates.append(Estimate(x, status, np.array(fit.costs), doubts=doubts, solution=solution))
    return estimates


def solve(problem: Problem, **options: Any) -> Estimate:
    return solve_together([problem], **options)[0]


solve.__wrapped__ = solve_together  # type: ignore[attr-defined]  # which names the options
