"""Lanczos's method, stopped by the gap below the eigenvalue, which ARPACK cannot be."""

from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.typing import NDArray

_BASIS, _RESTARTS = 24, 12  # vectors that are kept, and how often they are given up
_FEWEST = 5  # steps, before which the gap says little


def leading_eigenvector(product: Callable[[NDArray], NDArray], v: NDArray, tol: float) -> NDArray:
    """Of a Hermitian map, from the guess v and in its precision, to an angle of about `tol`.

    If v has rows, each may meet a map of its own. They go on until nine in ten are done.
    """
    precision = np.finfo(v.dtype)
    for _ in range(_RESTARTS):
        basis = [v / _lengths(v)]
        matrix = np.zeros((*v.shape[:-1], _BASIS + 1, _BASIS + 1), precision.dtype)
        for last in range(min(_BASIS, v.shape[-1])):
            w = product(basis[-1])
            matrix[..., last, last] = np.vecdot(basis[-1], w).real
            w -= matrix[..., last, last, None] * basis[-1]
            if last:
                w -= matrix[..., last, last - 1, None] * basis[-2]
            beside = matrix[..., last + 1, last, None] = _lengths(w)
            values, vectors = np.linalg.eigh(matrix[..., : last + 1, : last + 1])
            gap = values[..., -1] - values[..., -2] if last + 1 >= _FEWEST else 0.0
            rounding = 10 * precision.eps * np.abs(values).max(axis=-1)
            errors = beside[..., 0] * np.abs(vectors[..., -1, -1])
            if done := np.mean(errors <= tol * gap + rounding) >= 0.9:
                break
            basis.append(w * (1 / np.maximum(beside, precision.tiny)))
        v = reduce(np.add, (vectors[..., k, -1, None] * basis[k] for k in range(last + 1)))
        if done:
            break
    return v / _lengths(v)


def _lengths(v: NDArray) -> NDArray:
    return np.sqrt(np.vecdot(v, v).real)[..., None]
