"""Coded diffraction."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from phasepursuit._core import checks
from phasepursuit.operators._instrument import Instrument


class CodedDiffraction(Instrument):
    """Coded diffraction patterns: the unnormalised FFT of the signal under each mask.

    Parameters
    ----------
    masks : array_like, K×N or K×H×W
        Signals and measurements are flat vectors in C order, so that for an image
        ``A @ image.ravel()`` equals ``np.fft.fft2(masks * image).ravel()``.
    fftshift : bool
        Whether each pattern has its zero frequency in the middle, as a camera sees it.
    """

    far_field = True

    def __init__(self, masks: ArrayLike, fftshift: bool = False) -> None:
        self._masks = checks.array("masks", masks)
        if self._masks.ndim not in (2, 3):
            raise ValueError(
                f"masks must be K×N or K×H×W, but has shape {self._masks.shape}; "
                "a single mask needs a leading axis."
            )
        super().__init__(self._masks.shape, self._masks.shape[1:], fftshift)

    @property
    def illumination(self) -> NDArray | None:
        """The mask, if there is only one."""
        return self._masks[0] if len(self._masks) == 1 else None

    def _forward(self, x: NDArray) -> NDArray:
        return fft.fftn(self._masks * x, axes=self._axes, overwrite_x=True)

    def _backward(self, frames: NDArray) -> NDArray:
        # The DFT matrix is symmetric, so Aᴴv = conj(Σ mask · FFT(conj v)).
        spectra = np.conjugate(frames, dtype=np.result_type(frames, self._masks))
        spectra = fft.fftn(spectra, axes=self._axes, overwrite_x=True)
        spectra *= self._masks
        return spectra.sum(axis=0).conj()
