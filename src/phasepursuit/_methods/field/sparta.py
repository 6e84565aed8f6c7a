"""SPARTA (Wang, Zhang, Giannakis, Akçakaya and Chen, "Sparse phase retrieval via truncated
amplitude flow").

The K entries with the largest Σᵢ yᵢ|Aᵢₖ|² get TAF's start. Each step is one of truncated amplitude
flow, with μ = 1 and γ = 1, after which only the K largest entries are kept. It must be told K.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem
from phasepursuit._methods.field.loop import Iterates, magnitudes, until_settled
from phasepursuit._starts import starts


def solve(
    problem: Problem,
    *,
    nonzeros: int | None = None,
    x0: starts.Start | None = None,
    max_iter: int = 1000,
    tol: float = 1e-7,
) -> Estimate:
    if nonzeros is None:
        raise TypeError("Method 'sparta' needs nonzeros=, the number of entries that are not zero.")
    A, measured, count = np.asarray(problem.A), magnitudes(problem), min(nonzeros, problem.length)

    def steps(x: NDArray) -> Iterates:
        field = A @ x
        while True:
            ratios = measured / (np.abs(field) + 1e-300)
            x = x - problem.adjoint((1 - ratios) * (ratios <= 2) * field) / (len(A) * problem.gain)
            x[np.argsort(np.abs(x))[:-count]] = 0
            field = A @ x
            yield x, np.abs(field)

    if x0 is None:
        start, places = (
            np.zeros(problem.length, complex),
            np.argsort(problem.y @ abs(A) ** 2)[-count:],
        )
        start[places] = starts.orthogonal(Problem(A[:, places], problem.y, problem.real))
    else:
        start = starts.resolve(problem, x0)
    found = until_settled(problem, steps(start), max_iter, tol)
    kept = np.equal.outer(np.arange(problem.length), np.flatnonzero(found.x))
    return found if found.status == "diverged" else replace(found, basis=kept + 0j)
