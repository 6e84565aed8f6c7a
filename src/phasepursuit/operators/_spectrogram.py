"""The short-time Fourier transform."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from phasepursuit._core import checks
from phasepursuit.operators._instrument import Instrument, gather_adjoint


class Spectrogram(Instrument):
    """The short-time Fourier transform, unnormalised, with a row of all its bins for each frame.

    Parameters
    ----------
    window : array_like
        Its length is that of each FFT. Pad it with zeros for more bins.
    hop : int
        The samples from one frame to the next. Frame k starts at sample k·hop.
    length : int
        The samples of the signal. Frames that pass its end go on from its start.
    """

    def __init__(self, window: ArrayLike, hop: int, length: int) -> None:
        self._window = checks.vector("window", window)
        starts = np.arange(0, checks.integer("length", length), checks.integer("hop", hop))
        self._places = (starts[:, None] + np.arange(self._window.size)) % length
        super().__init__(self._places.shape, (length,))

    def _forward(self, x: NDArray) -> NDArray:
        return fft.fft(self._window * x[self._places], overwrite_x=True)

    def _backward(self, frames: NDArray) -> NDArray:
        pieces = fft.ifft(frames, norm="forward") * self._window.conj()
        return gather_adjoint(self._places, pieces, self.shape[1])
