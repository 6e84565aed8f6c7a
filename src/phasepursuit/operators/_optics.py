"""Instruments that filter a field's angular spectrum, in scalar diffraction.

A plane wave of spatial frequency f gains the phase 2πz·√(1/λ² − f²) over a distance z, as it does
when time goes as exp(−iωt). Fields are periodic, so leave a margin for light that spreads.
Transforms are unitary.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from phasepursuit._core import checks
from phasepursuit.operators._instrument import Instrument, gather_adjoint, image_shape, pairs
from phasepursuit.operators._sampling import check_propagation


def _frequencies(shape: tuple[int, int], pixel: float) -> NDArray:
    """|f| in the order of the FFT."""
    rows, columns = (
        fft.fftfreq(side, checks.number("pixel", pixel)) for side in image_shape(shape)
    )
    return np.hypot(rows[:, None], columns)


def _transfer(frequencies: NDArray, wavelength: float, distances: NDArray) -> NDArray:
    """Evanescent waves decay whichever way they go."""
    axial = np.sqrt(checks.number("wavelength", wavelength) ** -2 - frequencies**2 + 0j)
    outer = np.multiply.outer
    return np.exp(
        2 * np.pi * (1j * outer(distances, axial.real) - outer(np.abs(distances), axial.imag))
    )


def _aperture(shape: tuple[int, int], pixel: float, wavelength: float, aperture: float) -> NDArray:
    cutoff = checks.number("numerical_aperture", aperture) / checks.number("wavelength", wavelength)
    if cutoff * checks.number("pixel", pixel) > 0.5:
        raise ValueError(
            f"A pixel of {pixel:g} cannot hold this aperture's field, which needs {0.5 / cutoff:g} "
            "or less. Give it at the specimen, in the unit of the wavelength."
        )
    return _frequencies(shape, pixel) <= cutoff


class Propagation(Instrument):
    """A field after free space, on several planes: in-line holography, or an antenna's near field.

    Parameters
    ----------
    shape : (int, int)
        The pixels of the field and of each plane.
    pixel, wavelength : float
    distances : array_like
        From the field to each plane, positive the way the light goes. A converging wave, whose
        phase falls away from its centre, comes to a focus at a positive distance.
    """

    def __init__(
        self, shape: tuple[int, int], *, pixel: float, wavelength: float, distances: ArrayLike
    ) -> None:
        distances = checks.vector("distances", distances, real=True)
        self._filters = _transfer(_frequencies(shape, pixel), wavelength, distances)
        check_propagation(shape, pixel, wavelength, distances)
        super().__init__(self._filters.shape, self._filters.shape[1:])

    def _forward(self, x: NDArray) -> NDArray:
        return fft.ifft2(self._filters * fft.fft2(x), overwrite_x=True)

    def _backward(self, frames: NDArray) -> NDArray:
        return fft.ifft2((self._filters.conj() * fft.fft2(frames)).sum(axis=0), overwrite_x=True)


class ThroughFocus(Instrument):
    """The image of a point at several depths, centred in each frame. The signal is the pupil.

    The unknowns are the pupil's values where the attribute `aperture`, a centred boolean image,
    is true: ``pupil[A.aperture] = result.x``. Each is the amplitude of a plane wave, so the image
    is the pupil's *inverse* FFT, and a phase that rises along an axis moves it to lower indices.
    Libraries that take the forward FFT, such as prysm, give this image turned by 180°.

    Parameters
    ----------
    shape : (int, int)
        The pixels of a frame.
    pixel, wavelength : float
        At the specimen, and in vacuum.
    numerical_aperture : float
    depths : array_like
        The defocus of each frame. It is positive if the point lies beyond the plane in focus, as
        seen from the objective. The pupil's phase then falls towards its rim.
    refractive_index : float
        Of the immersion.
    """

    far_field = True

    def __init__(
        self,
        shape: tuple[int, int],
        *,
        pixel: float,
        wavelength: float,
        numerical_aperture: float,
        depths: ArrayLike,
        refractive_index: float = 1.0,
    ) -> None:
        self.aperture = fft.fftshift(_aperture(shape, pixel, wavelength, numerical_aperture))
        if numerical_aperture > checks.number("refractive_index", refractive_index):
            raise ValueError("numerical_aperture exceeds refractive_index; give the immersion's.")
        self._places = fft.fftshift(np.arange(self.aperture.size).reshape(shape))[self.aperture]
        frequencies = _frequencies(shape, pixel).ravel()[self._places]
        # Of the unknowns, over the aperture's radius: along rows, and along columns.
        sides = np.array(shape)[:, None]
        cycles = (np.argwhere(self.aperture).T - sides // 2) / (sides * pixel)
        self.pupil_coordinates = cycles * wavelength / numerical_aperture
        depths = checks.vector("depths", depths, real=True)
        self._filters = _transfer(frequencies, wavelength / refractive_index, depths)
        sine = numerical_aperture / refractive_index
        check_propagation(shape, pixel, wavelength / refractive_index, depths, sine)
        super().__init__((depths.size, *shape), self._places.shape, fftshift=True)

    def _forward(self, x: NDArray) -> NDArray:
        pupils = np.zeros((len(self._filters), self.aperture.size), complex)
        pupils[:, self._places] = self._filters * x
        return fft.ifft2(pupils.reshape(self.frame_shape), norm="ortho", overwrite_x=True)

    def _backward(self, frames: NDArray) -> NDArray:
        pupils = fft.fft2(frames, norm="ortho").reshape(len(frames), -1)
        return (self._filters.conj() * pupils[:, self._places]).sum(axis=0)


class FourierPtychography(Instrument):
    """A microscope's images under tilted plane waves. The signal is the specimen's spectrum.

    The unknowns are the frequencies that some image passes. ``A.image(result.x)`` is the specimen,
    on pixels fine enough to hold them.

    Parameters
    ----------
    shape : (int, int)
        The pixels of a frame.
    pixel, wavelength, numerical_aperture : float
        The pixel is the camera's, over the magnification.
    tilts : array_like, K×2
        The sines of each wave's angles, along rows and along columns. Its phase rises that way.
        They are rounded to the frame's frequencies.
    defocus : float
        Positive if the specimen lies beyond the plane in focus, as seen from the objective.
    """

    unknown_parts = ("pupil",)

    def __init__(
        self,
        shape: tuple[int, int],
        *,
        pixel: float,
        wavelength: float,
        numerical_aperture: float,
        tilts: ArrayLike,
        defocus: float = 0.0,
    ) -> None:
        self._inside = _aperture(shape, pixel, wavelength, numerical_aperture)
        depth = checks.vector("defocus", defocus, 1, real=True)
        self._pupil = _transfer(_frequencies(shape, pixel)[self._inside], wavelength, depth)
        sine = min(numerical_aperture, 1.0)
        check_propagation(shape, pixel, wavelength, depth, sine, must_diffract=False)
        sides, tilts = np.array(shape), pairs("tilts", tilts)
        if np.abs(tilts).max() > 1:
            raise ValueError("tilts are sines, so none may exceed 1.")
        passed = (np.argwhere(self._inside) + sides // 2) % sides - sides // 2
        cells = passed - np.rint(tilts / wavelength * pixel * sides).astype(int)[:, None]
        self._fine = tuple(sides * (2 * np.abs(cells) // sides + 1).max())
        cells = np.ravel_multi_index(tuple(cells.transpose(2, 0, 1)), self._fine, mode="wrap")
        self._seen, places = np.unique(cells, return_inverse=True)
        self._places = places.reshape(cells.shape)
        super().__init__((len(tilts), *shape), self._seen.shape)

    def image(self, x: ArrayLike) -> NDArray:
        """The specimen of this spectrum."""
        spectrum = np.zeros(self._fine, complex)
        spectrum.flat[self._seen] = checks.vector("x", x, self.shape[1])
        return fft.ifft2(spectrum, norm="forward") / self._inside.size**0.5

    def spectrum(self, image: ArrayLike) -> NDArray:
        """The unknowns of a specimen that has the shape of an `image`."""
        specimen = checks.matrix("image", image)
        if specimen.shape != self._fine:
            raise ValueError(
                f"image is {specimen.shape}, but must be {tuple(map(int, self._fine))}."
            )
        return fft.fft2(specimen, norm="forward").ravel()[self._seen] * self._inside.size**0.5

    def _forward(self, x: NDArray) -> NDArray:
        spectra = np.zeros(self.frame_shape, complex)
        spectra[:, self._inside] = self._pupil * x[self._places]
        return fft.ifft2(spectra, norm="ortho", overwrite_x=True)

    def _backward(self, frames: NDArray) -> NDArray:
        passed = fft.fft2(frames, norm="ortho")[:, self._inside] * self._pupil.conj()
        return gather_adjoint(self._places, passed, self.shape[1])
