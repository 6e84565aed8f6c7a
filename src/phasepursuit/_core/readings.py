"""The readings y: which of them count, and for how much."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core import checks


class Readings(NamedTuple):
    """Those that count."""

    y: NDArray
    weights: NDArray | None = None  # they average 1, or are None if all are equal
    places: NDArray | None = None  # in the caller's y, if some were missing
    missing: int = 0

    @property
    def kept(self) -> NDArray | slice:
        return slice(None) if self.places is None else self.places

    @property
    def given(self) -> int:
        return self.y.size + self.missing


def describe_noise(noise: str, background: Any, saturation: float | None, outliers: Any) -> str:
    """These attributes of a result, in a few words."""
    parts, count = [noise], len(outliers)
    if np.any(background):
        parts.append(f"background {np.mean(background):.4g}")
    if saturation not in (None, np.inf):
        parts.append(f"saturation at {saturation:.4g}")
    if count:
        parts.append(f"{count:,} reading{'s' * (count > 1)} set aside")
    return ", ".join(parts)


def check_readings(y: Any, weights: Any, shape: tuple[int, int], unknowns: int) -> Readings:
    """The missing ones must leave a reading for each of the `unknowns`."""
    if weights is None and not np.ma.is_masked(y):
        return Readings(checks.intensities(y, shape))
    given = 1.0 if weights is None else _weights(weights, shape[0])
    # A missing reading may hold anything.
    missing = np.ma.getmaskarray(y)
    if missing.size == shape[0]:
        missing = missing | np.reshape(given == 0, missing.shape if np.ndim(given) else ())
    y = checks.intensities(np.ma.masked_array(y, missing).filled(0), shape)
    places = np.flatnonzero(~missing)
    if places.size < min(unknowns, y.size):
        raise ValueError(
            f"Too few readings are left: {places.size:,} of {y.size:,} are unmasked and have a "
            f"weight above zero, for {unknowns:,} real unknowns."
        )
    kept = np.broadcast_to(given, y.shape)[places] / np.max(given)
    equal, whole = (kept == kept[0]).all(), places.size == y.size
    weights = None if equal else kept / kept.mean()
    return Readings(y[places], weights, None if whole else places, y.size - places.size)


def _weights(value: Any, rows: int) -> NDArray:
    shown = np.ma.filled(value, 0) if np.ma.is_masked(value) else value
    weights = checks.vector("weights", shown, rows, real=True)
    if weights.min() < 0:
        place = weights.argmin()
        raise ValueError(
            f"weights[{place}] is {weights[place]:g}, but no weight may be negative. Each is in "
            "proportion to 1/variance, and 0 leaves a reading out."
        )
    return weights
