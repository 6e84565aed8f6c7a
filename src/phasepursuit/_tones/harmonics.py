"""Estimate tones from intensities: least squares on (ω, γ) in y ≈ |A Σ γ v(ω)|².

Under white Gaussian noise this is maximum likelihood. L tones have 3L − 1 real unknowns, since
intensities cannot see the global phase, and that leaves M − 3L + 1 degrees of freedom for σ.
"""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phasepursuit import _checks
from phasepursuit._ambiguity import TrustWarning
from phasepursuit._design import as_design, as_matrix
from phasepursuit._tones import trust
from phasepursuit._tones.refine import centred_samples, refine
from phasepursuit._tones.search import search
from phasepursuit.model.errors import wrap
from phasepursuit.model.signals import harmonic_signal


@dataclass(frozen=True, eq=False)
class Tones:
    """The tones of x[n] = Σ γ exp(jωn), n = 1…N, and how far to trust them.

    Attributes
    ----------
    frequencies : ndarray
        ω in radians a sample, ascending in (−π, π].
    amplitudes : ndarray
        The complex γ. The first whose magnitude is at least half the largest is real and positive.
    frequency_std, amplitude_std : ndarray
        Standard errors, from the harmonic Cramér-Rao bound at the estimate and `sigma`. That of γ
        is √(var Re γ + var Im γ), with the global phase removed. They are infinite if the tones
        are not identified.
    x : ndarray
        The N samples of the signal.
    sigma : float
        The estimated standard deviation of the noise; NaN if no measurement is left over for it.
    converged : bool
        Whether the final descent came to rest at a minimum.
    warnings : tuple of str
        Reasons for doubt. Each was also issued as a `TrustWarning`.
    """

    frequencies: NDArray
    amplitudes: NDArray
    frequency_std: NDArray
    amplitude_std: NDArray
    x: NDArray
    sigma: float
    converged: bool
    warnings: tuple[str, ...]


def harmonics(A: Any, y: ArrayLike, count: int, *, seed: Any = 0) -> Tones:
    """Find the tones of x[n] = Σ γ exp(jωn), n = 1…N, from intensities y ≈ |A x|².

    Parameters
    ----------
    A : array_like or LinearOperator, M×N
        The design. M may be less than N. An operator is formed as a matrix, so it must be small.
    y : array_like, M
        Intensities in any unit. Noise may have made some negative.
    count : int
        The number of tones: at most (M + 1)/3, and at most 2N/3.
    seed : int, Generator or None
        Seeds the restarts of the search.
    """
    A = as_design(A)
    y = _checks.intensities(y, A.shape)
    count = _checked_count(count, A.shape)
    rng = np.random.default_rng(_checks.seed(seed))
    A, y, amplitude_unit, intensity_unit = _normalised(as_matrix(A, "pp.harmonics"), y)
    rows, length = A.shape

    minima, agreed = search(A, y, count, rng)
    best, settled = refine(A, y, minima.take(slice(1)), steps=300, tolerance=1e-14)
    frequencies, amplitudes = _conventional(best.frequencies[0], best.amplitudes[0], length)
    cost, converged = best.costs[0], bool(settled[0])
    freedom = rows - (3 * count - 1)
    sigma = math.sqrt(cost / freedom) if freedom else math.nan
    frequency_std, amplitude_std = trust.standard_errors(A, frequencies, amplitudes, sigma)

    doubts = [
        *trust.design_doubts(A, count),
        *trust.tone_doubts(frequencies, amplitudes, frequency_std, amplitude_std, length, freedom),
        *trust.rival_doubts(minima.take(slice(1, None)), frequencies, frequency_std, cost, sigma),
    ]
    if not agreed:
        doubts.append(
            "The starts did not agree: only one reached the best fit, so a better one may exist. "
            "Compare another seed, ask for fewer tones, or add measurements."
        )
    if not converged:
        doubts.append("The fit did not converge, as when two tones merge. Ask for fewer tones.")
    for doubt in doubts:
        warnings.warn(doubt, TrustWarning, stacklevel=2)
    return Tones(
        frequencies=frequencies,
        amplitudes=amplitudes * amplitude_unit,
        frequency_std=frequency_std,
        amplitude_std=amplitude_std * amplitude_unit,
        x=harmonic_signal(frequencies, length, amplitudes) * amplitude_unit,
        sigma=sigma * intensity_unit,
        converged=converged,
        warnings=tuple(doubts),
    )


def _checked_count(count: Any, shape: tuple[int, int]) -> int:
    count = _checks.integer("count", count)
    rows, length = shape
    unknowns = 3 * count - 1
    most = min((rows + 1) // 3, 2 * length // 3)
    if count > most:
        limit = (
            f"there are only {rows} measurements"
            if unknowns > rows
            else f"a signal of length {length} has only {2 * length - 1}"
        )
        raise ValueError(
            f"count={count} means {unknowns} real unknowns, but {limit}. "
            f"A {rows}×{length} design can carry a count of at most {most}."
        )
    return count


def _normalised(A: NDArray, y: NDArray) -> tuple[NDArray, NDArray, float, float]:
    """A and y scaled so that a unit tone and y both average 1, and the units of γ and of y."""
    if not A.any():
        raise ValueError("A is all zeros, so y says nothing about x; check its source.")
    if y.max() <= 0:
        raise ValueError(
            "y has no positive entry, so it holds no tone. If it is in dB, pass 10 ** (y / 10)."
        )
    largest = np.abs(A).max()  # divided out first, so that the squares cannot overflow
    gain = float(largest * np.linalg.norm(A / largest) / math.sqrt(y.size))
    level = float(np.abs(y).mean())
    return A / gain, y / level, math.sqrt(level) / gain, level


def _conventional(frequencies: NDArray, centred: NDArray, length: int) -> tuple[NDArray, NDArray]:
    """The tones in order, with γ referred to n = 0 and its global phase fixed."""
    amplitudes = centred * np.exp(1j * frequencies * (centred_samples(length)[0] - 1))
    frequencies = wrap(frequencies)
    frequencies[frequencies == -np.pi] = np.pi
    order = np.argsort(frequencies)
    frequencies, amplitudes = frequencies[order], amplitudes[order]
    sizes = np.abs(amplitudes)
    anchor = np.argmax(sizes >= sizes.max() / 2)
    return frequencies, sizes * np.exp(1j * (np.angle(amplitudes) - np.angle(amplitudes[anchor])))
