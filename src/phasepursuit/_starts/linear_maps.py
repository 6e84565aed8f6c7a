"""A, Aᴴ and A⁺ as things that take `@`: matrices for a small problem, operators otherwise.

One function written with `@` then serves both, compiled for the first and as it is for the second.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Problem

_INVERSION_WORK = 2**31  # M·N², about a second


@dataclass(frozen=True)
class _Map:
    apply: Callable[[NDArray], NDArray]

    def __matmul__(self, vector: NDArray) -> NDArray:
        return self.apply(vector)


def suited(kernel: Any, problem: Problem) -> Any:
    return kernel if problem.small else kernel.py_func


def forward_map(problem: Problem) -> NDArray | _Map:
    return problem.A if problem.small else _Map(problem.forward)


def adjoint_map(problem: Problem) -> NDArray | _Map:
    return np.ascontiguousarray(problem.A.conj().T) if problem.small else _Map(problem.adjoint)


def pseudo_inverse_map(problem: Problem, steps: int = 200) -> NDArray | _Map:
    """For a real x, the least-squares solution is the real part of what this gives.

    Where it takes conjugate gradients, they go on from the last solution for so many `steps`.
    """
    if isinstance(problem.A, np.ndarray) and problem.A.size * problem.length <= _INVERSION_WORK:
        white, back = problem.whitened()
        return back @ white.A.conj().T
    if problem.orthogonal:
        return _Map(lambda u: problem.preconditioner * problem.adjoint(u))
    is_instrument = hasattr(problem.A, "real_inverse")
    if problem.real and is_instrument and (inverse := cast(Any, problem.A).real_inverse()):
        return _Map(inverse)
    from scipy.sparse.linalg import LinearOperator, cg  # slow to import

    normal = LinearOperator(
        (problem.length, problem.length),
        lambda x: problem.adjoint(problem.forward(x)),
        dtype=complex,
    )
    jacobi = LinearOperator(normal.shape, problem.preconditioner.__mul__, dtype=complex)
    latest = np.zeros(problem.length, dtype=complex)

    def solve_from_latest(u: NDArray) -> NDArray:
        latest[:], _ = cg(normal, problem.adjoint(u), latest, rtol=1e-11, maxiter=steps, M=jacobi)
        return latest.copy()

    return _Map(solve_from_latest)
