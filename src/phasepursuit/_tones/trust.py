"""Error bars for fitted tones, and the reasons to doubt them in plain words."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from phasepursuit._ambiguity import find_twin
from phasepursuit._fisher import UnidentifiableError, inverse_fisher
from phasepursuit._tones.refine import Fits
from phasepursuit.model.errors import wrap
from phasepursuit.model.signals import vandermonde


def standard_errors(
    A: NDArray, frequencies: NDArray, amplitudes: NDArray, sigma: float
) -> tuple[NDArray, NDArray]:
    """Those of ω and of γ, from the harmonic Cramér-Rao bound. Infinite if there is none."""
    tones = vandermonde(frequencies, A.shape[1])
    samples = np.arange(1, A.shape[1] + 1)[:, None]
    derivative = np.hstack([1j * samples * tones * amplitudes, tones, 1j * tones])
    null = np.concatenate([np.zeros(amplitudes.size), -amplitudes.imag, amplitudes.real])
    try:
        variances = (
            sigma**2 * inverse_fisher(A @ tones @ amplitudes, A @ derivative, null).diagonal()
        )
    except UnidentifiableError:
        variances = np.full(null.size, np.inf)
    omega, real, imaginary = np.split(variances, 3)
    return np.sqrt(omega), np.sqrt(real + imaginary)


def design_doubts(A: NDArray, count: int) -> Iterator[str]:
    rows, unknowns = A.shape[0], 3 * count - 1
    if rows < 3 * unknowns:
        yield (
            f"There are few measurements: {rows} for {unknowns} real unknowns. Wrong tones may "
            f"fit by chance, and the error bars are rough. Use at least {3 * unknowns}."
        )
    if (rank := np.linalg.matrix_rank(A)) < min(A.shape):
        yield (
            f"The design is rank-deficient: A is {rows}×{A.shape[1]}, but has rank {rank}, so it "
            "may not tell all tones apart. Look for rows or columns that are zero or repeated."
        )
    twin = find_twin(A)
    # A single tone is its own mirror image, which is the one twin that a real signal can have.
    if twin and (count > 1 or twin != find_twin(A, real=True)):
        # The advice after the first sentence is for pp.solve.
        yield f"{twin.partition('. ')[0]}. Add measurements with random complex weights."


def tone_doubts(
    frequencies: NDArray,
    amplitudes: NDArray,
    frequency_std: NDArray,
    amplitude_std: NDArray,
    length: int,
    freedom: int,
) -> Iterator[str]:
    if np.isinf(frequency_std).any():
        yield (
            "The tones are not identified: some change to them leaves the intensities as they "
            "are, so the standard errors are infinite. Ask for fewer, or vary the measurements."
        )
        return
    if not freedom:
        return
    # A tone fitted to noise is the largest of about 2N tries, each F(2, freedom) in (|γ|/std)².
    # It passes this threshold once in a hundred.
    threshold = np.sqrt(freedom / 2 * ((200 * length) ** (2 / freedom) - 1))
    sizes = np.abs(amplitudes)
    # Without noise, a spare tone and its standard error are both rounding errors.
    for frequency in frequencies[
        sizes <= np.maximum(threshold * amplitude_std, 1e-9 * sizes.max())
    ]:
        yield (
            f"The tone at {frequency:.4g} rad is not distinguishable from zero. "
            "Ask for fewer tones, or add measurements."
        )
    count = frequencies.size
    # The last tone and the first are neighbours too, across ±π.
    for left in range(count if count > 2 else count - 1):
        pair = [left, (left + 1) % count]
        first, second = frequencies[pair]
        if abs(wrap(second - first)) <= max(2 * frequency_std[pair].sum(), 1e-6 / length):
            yield (
                f"The tone at {first:.4g} rad is not distinguishable from its neighbour at "
                f"{second:.4g} rad. Ask for fewer tones, or add measurements."
            )


def rival_doubts(
    rivals: Fits, frequencies: NDArray, frequency_std: NDArray, cost: float, sigma: float
) -> Iterator[str]:
    """Name the best other minimum that the data allow but the error bars exclude, if any."""
    distances = np.abs(wrap(rivals.frequencies[:, :, None] - frequencies)).min(axis=1)
    outside = (distances > 4 * frequency_std).any(axis=1)
    # A cost higher by 6σ² is a likelihood lower by a factor of 20.
    allowed = rivals.costs <= cost + 6 * sigma**2 + 1e-16
    for rival in rivals.frequencies[outside & allowed][:1]:
        listed = ", ".join(f"{frequency:.4g}" for frequency in np.sort(wrap(rival)))
        yield (
            f"The answer is ambiguous: a fit at {listed} rad explains y about as well, and the "
            "error bars do not cover it. Add measurements, or vary them more."
        )
