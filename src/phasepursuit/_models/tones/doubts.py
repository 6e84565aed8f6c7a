"""The reasons to doubt a fit of tones."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from phasepursuit._models.tones.beam import Beam
from phasepursuit._models.tones.candidates import Candidates
from phasepursuit.model.errors import wrap

_EXACT = 1e-14  # of ‖y‖²: a cost that is only rounding


def about_count(beam: Beam, found: Candidates, converged: bool) -> Iterator[str]:
    """Likelihood-ratio tests of one candidate against one tone fewer and one more."""
    energy, count = float(beam.y @ beam.y), found.frequencies.size
    freedom = int(np.count_nonzero(beam.A.any(axis=1))) - (3 * count - 1)
    if freedom <= 0 or not energy:
        return
    best, floor = beam.descend(found), _EXACT * energy
    cost = best.costs[0] + floor
    with_fewer = energy if count == 1 else beam.descend(best.each_dropped()).costs[0]

    def chance(ratio: float, freedom: int) -> float:
        # A tone fitted to noise is the best of about 4N tries, each an F(2, freedom) test.
        return 4 * beam.A.shape[1] * min(ratio, 1) ** (freedom / 2)

    if chance(cost / (with_fewer + floor), freedom) > 0.01:
        yield (
            f"The data may hold fewer tones than count={count}: without one of them, y is "
            f"explained about as well. {'Ask for fewer tones, or add' if count > 1 else 'Add'} "
            "measurements."
        )
    elif converged and freedom > 3:
        ratio = (beam.grown(best, width=3).costs[0] + floor) / cost
        # A smaller gain is common where the noise is not white or A is not exact.
        if ratio < 0.25 and chance(ratio, freedom - 3) < 1e-4:
            yield (
                f"The data hold more tones than count={count}: one more cuts the residuals to "
                f"{100 * np.sqrt(ratio):.2g}% of their size. Ask for more tones."
            )


def about_resolution(frequencies: NDArray, frequency_std: NDArray) -> Iterator[str]:
    if np.isinf(frequency_std).any():
        yield (
            "The tones are not identified: some change to them leaves the intensities as they "
            "are, so the standard errors are infinite. Ask for fewer, or vary the measurements."
        )
        return
    # The last tone and the first are neighbours too, across ±π.
    gaps = np.diff(frequencies, append=frequencies[0] + 2 * np.pi)
    overlap = 1.96 * (frequency_std + np.roll(frequency_std, -1)) >= gaps
    if frequencies.size > 1 and overlap.any():
        unresolved = _listed(frequencies[overlap | np.roll(overlap, 1)])
        yield (
            f"The tones at {unresolved} rad are not resolved: their 95% intervals overlap. "
            "Ask for fewer tones, or add measurements."
        )


def about_rivals(rivals: NDArray, frequencies: NDArray, frequency_std: NDArray) -> Iterator[str]:
    """Name the first of these rows of frequencies that lies outside the error bars."""
    distances = np.abs(wrap(rivals[:, :, None] - frequencies)).min(axis=1)
    for rival in rivals[(distances > 4 * frequency_std).any(axis=1)][:1]:
        yield (
            f"The answer is ambiguous: a fit at {_listed(wrap(rival))} rad explains y about as "
            "well, and the error bars do not cover it. Add measurements, or vary them more."
        )


def _listed(frequencies: NDArray) -> str:
    return ", ".join(f"{frequency:.4g}" for frequency in np.sort(frequencies))
