"""Kaczmarz's method (Wei, "Solving systems of phaseless equations via Kaczmarz methods: a proof of
concept study").

Each step moves x as little as it can to give one reading its magnitude, keeping its phase. An
iteration is a sweep over all readings, in a random order. Under noise it never comes to rest.
"""

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem
from phasepursuit._methods.field.loop import Iterates, magnitudes, until_settled
from phasepursuit._numerics.kernel import kernel
from phasepursuit._starts import starts


def solve(
    problem: Problem,
    *,
    x0: starts.Start = "truncated-spectral",
    max_iter: int = 500,
    tol: float = 1e-7,
) -> Estimate:
    def sweeps(v: NDArray) -> Iterates:
        measured, rows = magnitudes(problem), np.ascontiguousarray(problem.columns.T)
        while True:
            _sweep(rows, measured, problem.rng.permutation(measured.size), v)
            x = problem.unpack(v.copy())
            yield x, np.abs(problem.forward(x))

    return until_settled(problem, sweeps(problem.pack(starts.resolve(problem, x0))), max_iter, tol)


@kernel
def _sweep(rows: NDArray, measured: NDArray, order: NDArray, v: NDArray) -> None:
    normal = np.empty(v.size)
    for i in order:
        real = imaginary = length = 0.0
        for k in range(v.size):
            real += rows[2 * i, k] * v[k]
            imaginary += rows[2 * i + 1, k] * v[k]
        size = np.hypot(real, imaginary)
        for k in range(v.size):
            normal[k] = real * rows[2 * i, k] + imaginary * rows[2 * i + 1, k]
            length += normal[k] * normal[k]
        move = (measured[i] - size) * size / length if length else 0.0
        for k in range(v.size):
            v[k] += move * normal[k]
