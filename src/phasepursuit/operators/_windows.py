"""Instruments that take the Fourier transform of the signal under a moving window."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from phasepursuit._core import checks
from phasepursuit.operators._instrument import Instrument, Shape, gather_adjoint, image_shape, pairs


class _Windows(Instrument):
    def __init__(self, window: NDArray, places: NDArray, shape: Shape, fftshift: bool) -> None:
        self._window, self._places = window, places
        super().__init__(places.shape, shape, fftshift)

    def _forward(self, x: NDArray) -> NDArray:
        return fft.fftn(self._window * x.ravel()[self._places], axes=self._axes, overwrite_x=True)

    def _backward(self, frames: NDArray) -> NDArray:
        pieces = fft.ifftn(frames, axes=self._axes, norm="forward") * self._window.conj()
        return gather_adjoint(self._places, pieces, self.shape[1])


class Ptychography(_Windows):
    """Far-field patterns of a specimen that a known probe scans.

    Parameters
    ----------
    probe : array_like, h×w
        Its complex field, on the specimen's pixels. Each pattern is an unnormalised h×w FFT.
    positions : array_like, K×2
        The (row, column) of the probe's first pixel, as lengths. They are rounded to whole pixels.
    shape : (int, int)
        The specimen's pixels. The probe must stay within them.
    pixel : float
        The length of one. For a camera at a distance z, it is wavelength·z over the camera's width.
    fftshift : bool
        Whether each pattern has its zero frequency in the middle, as a camera sees it.
    """

    far_field = True

    def __init__(
        self,
        probe: ArrayLike,
        positions: ArrayLike,
        shape: tuple[int, int],
        *,
        pixel: float = 1.0,
        fftshift: bool = False,
    ) -> None:
        probe, shape = checks.matrix("probe", probe), image_shape(shape)
        corners = np.rint(pairs("positions", positions) / checks.number("pixel", pixel)).astype(int)
        outside = ((corners < 0) | (corners + probe.shape > shape)).any(axis=1)
        if outside.any():
            raise ValueError(
                f"At positions[{outside.argmax()}], the probe leaves the specimen of shape "
                f"{shape}. Shift the positions, or enlarge it."
            )
        rows, columns = np.indices(probe.shape)[:, None] + corners.T[:, :, None, None]
        super().__init__(probe, rows * shape[1] + columns, shape, fftshift)
