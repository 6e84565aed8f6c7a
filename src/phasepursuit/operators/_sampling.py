"""Warn when a grid cannot show a propagation, or its lengths cannot be in one unit."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from phasepursuit._core.doubts import TrustWarning

_FINEST_PIXEL = 0.02  # of the shortest period that the light has. Half would be enough
_LEAST_SPREAD = 0.01  # pixels
# The share of the waves that may wrap. A fine grid holds grazing ones, which do at any distance.
_WRAPPING = 0.1
_ONE_UNIT = "Give the pixel, the wavelength and every distance in one unit."


def check_propagation(
    shape: tuple[int, int],
    pixel: float,
    wavelength: float,
    distances: ArrayLike,
    sine: float = 1.0,
    *,
    must_diffract: bool = True,
) -> None:
    """For an operator's `__init__` to call with checked values. The warning names its caller.

    `sine` is that of the steepest light that passes, and `wavelength` is the one in the medium.
    An instrument that `must_diffract` is of no use if its distances change nothing.
    """
    distance = float(np.abs(distances).max())
    doubt = mixed_units(pixel, wavelength, distance if must_diffract else 0.0, sine)
    if doubt := doubt or aliasing(shape, pixel, wavelength, distance, sine):
        warnings.warn(doubt, TrustWarning, stacklevel=3)


def mixed_units(pixel: float, wavelength: float, distance: float, sine: float) -> str | None:
    if pixel * sine < _FINEST_PIXEL * wavelength:
        return (
            f"The lengths seem to be in mixed units: light of wavelength {wavelength:g} shows no "
            f"detail finer than {wavelength / sine / pixel:,.0f} pixels of {pixel:g}. {_ONE_UNIT}"
        )
    spread = distance * min(sine, wavelength / (2 * pixel)) / pixel
    if distance and (spread < _LEAST_SPREAD or distance < wavelength < pixel):
        return (
            f"The lengths seem to be in mixed units: over a distance of {distance:g}, light of "
            f"wavelength {wavelength:g} spreads by only {spread:.1g} of a pixel of {pixel:g}. "
            f"{_ONE_UNIT}"
        )
    return None


def aliasing(
    shape: tuple[int, int], pixel: float, wavelength: float, distance: float, sine: float
) -> str | None:
    """A wave aliases once it has moved sideways by half the field.

    Its phase then differs by more than π from its neighbour's (Matsushima and Shimobaba, 2009).
    """
    drifts = _drifts(shape, pixel, wavelength, sine)
    excess = 2 * distance * np.quantile(drifts, 1 - _WRAPPING, method="lower")
    if excess <= 1:
        return None
    rows, columns = (math.ceil(side * excess) for side in shape)
    mend = f"Pad the field to {rows}×{columns} pixels, unless it has no such light."
    return (
        f"The propagation aliases: over a distance of {distance:g}, steep light leaves one side of "
        f"the field and comes back at the other. This grid holds up to {distance / excess:.3g}. "
        + (mend if excess < 100 else f"The lengths may be in mixed units. {_ONE_UNIT}")
    )


def _drifts(shape: tuple[int, int], pixel: float, wavelength: float, sine: float) -> NDArray:
    """How far each wave that passes moves sideways in a unit of distance, in field widths."""
    sines = np.meshgrid(*(wavelength * fft.rfftfreq(side, pixel) for side in shape), indexing="ij")
    steepness = np.hypot(*sines)
    passes = steepness < sine
    sideways = np.maximum(sines[0] / shape[0], sines[1] / shape[1])[passes] / pixel
    return sideways / np.sqrt(1 - steepness[passes] ** 2)
