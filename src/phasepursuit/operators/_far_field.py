"""One diffraction pattern."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from phasepursuit._core import checks
from phasepursuit.operators._instrument import Instrument


class FarField(Instrument):
    """One far-field pattern: the unnormalised FFT of the signal.

    It needs a `prior`. For ``prior="compact"`` it must be oversampled, so that the specimen spans
    at most half of each axis. Mask the readings behind a beamstop.

    Parameters
    ----------
    shape : int or tuple of int
        That of the pattern, and of the field of view that holds the specimen.
    fftshift : bool
        Whether the pattern has its zero frequency in the middle, as a camera sees it.
    """

    far_field = True
    illumination = np.ones(())

    def __init__(self, shape: int | Sequence[int], fftshift: bool = False) -> None:
        if np.ndim(shape) > 1 or not 1 <= np.size(shape) <= 3:
            raise ValueError(
                "shape must be the pattern's one to three sides, such as y.shape, but has "
                f"{np.size(shape):,} entries."
            )
        sides = tuple(checks.integer("shape", side) for side in np.ravel(shape).tolist())
        super().__init__((1, *sides), sides, fftshift)

    def _forward(self, x: NDArray) -> NDArray:
        return fft.fftn(x)[None]

    def _backward(self, frames: NDArray) -> NDArray:
        return fft.ifftn(frames[0], norm="forward")
