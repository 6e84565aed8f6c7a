"""Minimise Σ fᵢ(qᵢ) over X ⪰ 0, where qᵢ = aᵢᴴXaᵢ and each fᵢ is convex.

PhaseLift and PhaseCut both have this form. At the optimum, w = f′(q) makes Z = Aᴴ diag(w) A
positive semidefinite with XZ = 0. A primal-dual interior-point method follows XZ = μI, with
Mehrotra's corrector and Nesterov and Todd's scaling: X = GΛGᴴ and GᴴZG = Λ, a diagonal matrix.
Since every aᵢaᵢᴴ has rank one, the Schur complement is just |BBᴴ|², entry by entry, for B = AG.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack

from phasepursuit._solvers.problem import Problem

# From q to (Σ f, f′, f″).
Objective = Callable[[NDArray], tuple[float, NDArray, NDArray]]


def minimise(white: Problem, objective: Objective, max_iter: int) -> tuple[NDArray, NDArray, bool]:
    """A factor V of X = VVᴴ, the cost after each step, and whether the gap closed.

    The columns of A must be orthonormal, and the optimal q about 1.
    """
    A = np.asarray(white.A)
    count, rank = A.shape
    # X = (M/r)·I predicts intensities of 1 on average, and w = 1 gives Z = I.
    w = np.ones(count)
    diagonal = np.full(rank, np.sqrt(count / rank))
    G = np.diag(np.sqrt(diagonal)).astype(float if white.real else complex)
    costs = []
    while True:
        B = A @ G
        powers = B.real**2 + B.imag**2
        cost, slope, curvature = objective(powers @ diagonal)
        costs.append(cost)
        gap, residual = diagonal @ diagonal, slope - w
        # Where w is not yet f′(q), the dual cost is lower by Σ (f′ − w)²/2f″.
        excess = gap + residual @ (residual / (2 * curvature + 1e-300))
        converged = excess <= 1e-8 * cost + 1e-14 * count
        if converged or len(costs) > max_iter:
            return G * np.sqrt(diagonal), np.array(costs[1:]), converged
        direction = _newton_system(B, residual, curvature, white.real)

        # The predictor aims at μ = 0. Its dX is −Λ − dZ, so one spectrum limits both.
        Lambda, roots = np.diag(diagonal), np.sqrt(np.outer(diagonal, diagonal))
        _, dZ = direction(-powers @ diagonal)
        spectrum = _eigenvalues(dZ / roots)
        reach = 1 / max(1.0, -spectrum[0], 1 + spectrum[-1])
        dX = -Lambda - dZ
        centring = (np.vdot(Lambda + reach * dX, Lambda + reach * dZ).real / gap) ** 2

        product = dX @ dZ
        total = np.diag(centring * gap / rank / diagonal - diagonal)
        total = total - (product + product.conj().T) / np.add.outer(diagonal, diagonal)
        dw, dZ = direction(np.einsum("ik,ik->i", B @ total, B.conj()).real)
        dX = total - dZ
        steepest = -min(_eigenvalues(dX / roots)[0], _eigenvalues(dZ / roots)[0])
        length = 1 / max(1.0, steepest / (0.9 + 0.08 * reach))

        w = w + length * dw
        L = np.linalg.cholesky(Lambda + length * dX)
        squares, U = np.linalg.eigh(L.conj().T @ (Lambda + length * dZ) @ L)
        diagonal = np.sqrt(squares)
        G = G @ (L @ U) / np.sqrt(diagonal)


def _newton_system(
    B: NDArray, residual: NDArray, curvature: NDArray, real: bool
) -> Callable[[NDArray], tuple[NDArray, NDArray]]:
    """Factor the Schur complement, and return the map from diag(BTBᴴ) to dw and dZ.

    With T = dX + dZ and S the Schur complement, dq = diag(BTBᴴ) − S dw and dw = residual + f″ dq.
    The system is solved for √f″ dq, which keeps it symmetric and allows f″ = 0.
    """
    root = np.sqrt(curvature)
    weighted = B * np.sqrt(root)[:, None]
    products = blas.zherk(1.0, weighted)  # the upper triangle alone
    schur = products.real**2 + products.imag**2
    if real:
        schur = (schur + np.abs(blas.zsyrk(1.0, weighted)) ** 2) / 2
    schur.flat[:: len(B) + 1] = schur.diagonal() * (1 + 1e-14) + 1
    factor = lapack.dpotrf(schur, overwrite_a=True, clean=False)[0]
    adjoint = B.conj().T

    def dual(weights: NDArray) -> NDArray:
        matrix = (adjoint * weights) @ B
        return matrix.real if real else matrix

    shift = np.einsum("ik,ki->i", B @ dual(residual), adjoint).real

    def direction(predicted: NDArray) -> tuple[NDArray, NDArray]:
        dw = residual + root * lapack.dpotrs(factor, root * (predicted - shift))[0]
        return dw, dual(dw)

    return direction


def _eigenvalues(matrix: NDArray) -> NDArray:
    return lapack.zheev(matrix, compute_v=False)[0]
