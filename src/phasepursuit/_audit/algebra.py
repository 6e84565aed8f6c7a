"""Look for counterexamples to the paper's propositions, in small random problems.

The formulas are the paper's as printed, with unit noise, and owe nothing to `bounds`. Its A is our
Aᴴ. Each Fisher matrix is 4GGᵀ, so it is right if 2Gᵀ is the Jacobian of the intensities.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from phasepursuit._audit.tallies import Run
from phasepursuit.model.designs import gaussian_design
from phasepursuit.model.signals import random_signal, vandermonde

LENGTH = 4
FEW, ENOUGH = LENGTH + 1, 4 * LENGTH  # measurements: either way A has full rank
_ROUNDING = 1e-6


def counterexamples(rng: np.random.Generator) -> Iterator[Run]:
    """For each size of problem, whether each statement fails in it."""
    x = random_signal(LENGTH, rng)
    for measurements in (FEW, ENOUGH):
        A = gaussian_design(measurements + 1, LENGTH, rng)
        faults = _of_ranks(A[:-1], x) | {"bound_grew": _bound_grew(A, x)}
        if measurements == ENOUGH:
            faults |= _of_formulas(A, x) | _of_blocks(A, x) | _of_tones(A, rng)
        yield Run("crb", "", {"measurements": measurements}, faults)
    # A design of full rank, one of whose readings is dark.
    dark = np.append(x.real[1:], 0)
    yield Run("crb", "", {"measurements": LENGTH}, _of_ranks(np.eye(LENGTH), dark, polar=False))


def _cartesian(A: NDArray, x: NDArray) -> NDArray:
    slopes = A.conj().T * (A @ x)
    return np.vstack([slopes.real, slopes.imag])


def _polar(A: NDArray, x: NDArray) -> NDArray:
    slopes = A.conj().T * (A @ x)
    turned = np.exp(-1j * np.angle(x))[:, None] * slopes
    return np.vstack([turned.real, (x.conj()[:, None] * slopes).imag])


def _differs(first: NDArray, second: NDArray) -> bool:
    return bool(np.abs(first - second).max() > _ROUNDING * np.abs(second).max())


def _is_wrong(G: NDArray, A: NDArray, signal: Callable[[NDArray], NDArray], at: NDArray) -> bool:
    """Against central differences, with respect to the signal's parameters."""
    slopes = [
        (np.abs(A @ signal(at + nudge)) ** 2 - np.abs(A @ signal(at - nudge)) ** 2) / 2e-5
        for nudge in 1e-5 * np.eye(at.size)
    ]
    return _differs(2 * G, np.array(slopes))


def _of_formulas(A: NDArray, x: NDArray) -> dict[str, bool]:
    def from_parts(values: NDArray) -> NDArray:
        return values[:LENGTH] + 1j * values[LENGTH:]

    def from_polar(values: NDArray) -> NDArray:
        return values[:LENGTH] * np.exp(1j * values[LENGTH:])

    return {
        "complex_wrong": _is_wrong(_cartesian(A, x), A, from_parts, np.append(x.real, x.imag)),
        "real_wrong": _is_wrong(_cartesian(A, x.real)[:LENGTH], A, np.asarray, x.real),
        "polar_wrong": _is_wrong(_polar(A, x), A, from_polar, np.append(abs(x), np.angle(x))),
    }


def _deficit(G: NDArray) -> int:
    return len(G) - int(np.linalg.matrix_rank(G, rtol=1e-10))


def _is_not_only_null(direction: NDArray, G: NDArray) -> bool:
    return _deficit(G) != 1 or bool(np.abs(direction @ G).max() > _ROUNDING * np.abs(G).max())


def _of_ranks(A: NDArray, x: NDArray, *, polar: bool = True) -> dict[str, bool]:
    faults = {
        "complex_rank": _is_not_only_null(np.append(-x.imag, x.real), _cartesian(A, x)),
        "real_rank": _deficit(_cartesian(A, x.real)[:LENGTH]) != 0,
    }
    if polar:
        shift = np.repeat([0, 1], LENGTH)
        faults["polar_rank"] = any(_is_not_only_null(shift, _polar(A, z)) for z in (x, x.real))
    return faults


def _pseudo_inverse(matrix: NDArray) -> NDArray:
    return np.linalg.pinv(matrix, rtol=1e-11, hermitian=True)


def _bound_grew(A: NDArray, x: NDArray) -> bool:
    """In some direction, with the last measurement."""
    before, after = (_pseudo_inverse(G @ G.T) for G in (_polar(A[:-1], x), _polar(A, x)))
    return bool(np.linalg.eigvalsh(before - after)[0] < -_ROUNDING * np.trace(before))


def _of_blocks(A: NDArray, x: NDArray) -> dict[str, bool]:
    """The bounds on amplitude and on phase, as Schur complements."""
    G = _polar(A, x)
    fisher, halves = G @ G.T, (slice(LENGTH), slice(LENGTH, None))
    bound, wrong = _pseudo_inverse(fisher), False
    for own, other in (halves, halves[::-1]):
        lost = fisher[own, other] @ _pseudo_inverse(fisher[other, other]) @ fisher[other, own]
        wrong |= _differs(_pseudo_inverse(fisher[own, own] - lost), bound[own, own])
    return {"blocks_wrong": wrong, "phase_block_singular": _deficit(G[LENGTH:]) > 0}


def _of_tones(A: NDArray, rng: np.random.Generator) -> dict[str, bool]:
    def from_tones(values: NDArray) -> NDArray:
        frequencies, real, imaginary = values.reshape(3, -1)
        return vandermonde(frequencies, LENGTH) @ (real + 1j * imaginary)

    frequencies, amplitudes = rng.uniform([-2, 0.5], [-0.5, 2]), random_signal(2, rng)
    atoms = vandermonde(frequencies, LENGTH)
    derivatives = 1j * np.arange(1, LENGTH + 1)[:, None] * atoms * amplitudes
    slopes = A.conj().T * (A @ atoms @ amplitudes)
    along = atoms.conj().T @ slopes
    G = np.vstack([(derivatives.conj().T @ slopes).real, along.real, along.imag])
    at = np.concatenate([frequencies, amplitudes.real, amplitudes.imag])
    return {"tones_wrong": _is_wrong(G, A, from_tones, at), "tones_rank": _deficit(G) != 1}
