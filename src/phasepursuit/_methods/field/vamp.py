"""Vector approximate message passing as a method. `_starts.messages` has its iteration."""

import numpy as np

from phasepursuit._core.problem import Estimate, Problem
from phasepursuit._methods.field.loop import until_settled
from phasepursuit._starts import messages, starts


def solve(
    problem: Problem,
    *,
    x0: starts.Start = "optimal-spectral",
    max_iter: int = 2000,
    tol: float = 1e-7,
) -> Estimate:
    passes = messages.passes(problem, starts.resolve(problem, x0))
    return until_settled(problem, ((x, np.abs(u)) for x, u, _ in passes), max_iter, tol)
