"""Seeded problems of many kinds: a design, a signal and a detector, each chosen by name."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage

import phasepursuit as pp
from phasepursuit import model, operators


class Problem(NamedTuple):
    A: Any
    x: NDArray
    y: NDArray


def _smooth(rng: Generator, side: int, width: float) -> NDArray:
    field = ndimage.gaussian_filter(rng.standard_normal((side, side)), width, mode="wrap")
    return field / field.std()


def _specimen(rng: Generator, side: int) -> NDArray:
    return ((1 + 0.15 * _smooth(rng, side, 1.5)) * np.exp(0.7j * _smooth(rng, side, 2))).ravel()


def _gaussian(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    return model.gaussian_design(int(ratio * size), size, rng), model.random_signal(size, rng)


def _real(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    return rng.standard_normal((int(ratio * size), size)), rng.standard_normal(size)


def _masked_fourier(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    A = model.masked_fourier_design(int(ratio) * size, size, rng)
    return A, model.harmonic_signal([rng.uniform(-3, 3)], size)


def _phase_only(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    A = np.exp(2j * np.pi * rng.random((int(ratio * size), size)))
    return A, model.random_signal(size, rng)


def _two_sources(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    """Swapping their magnitudes leaves y as it is, so a warning is due."""
    A, x = _phase_only(rng, size, ratio)
    x[rng.permutation(size)[2:]] = 0
    return A, x


def _coded(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    masks = model.random_masks((int(ratio), size, size), rng)
    return pp.CodedDiffraction(masks), _specimen(rng, size)


def _planes(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    distances = size * np.linspace(0, 1.5, int(ratio)) ** 2
    A = operators.Propagation((size, size), pixel=1, wavelength=0.5, distances=distances)
    return A, _specimen(rng, size)


def _focus(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    optics = {"pixel": 0.13, "wavelength": 0.52, "numerical_aperture": 0.8}
    A = operators.ThroughFocus((size, size), depths=np.linspace(-1.3, 1.3, int(ratio)), **optics)
    return A, np.exp(0.5j * _smooth(rng, size, 2))[A.aperture]


def _scan(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    squares = np.add.outer(*[(np.arange(12) - 5.5) ** 2] * 2)
    steps = np.linspace(0, size - 12, int(np.sqrt(ratio) * size / 8)).round()
    positions = [(row, column) for row in steps for column in steps]
    A = operators.Ptychography(np.exp(-squares / 40 + 0.15j * squares), positions, (size, size))
    return A, _specimen(rng, size)


def _spectrogram(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    A = operators.Spectrogram(np.hanning(34)[1:-1], int(32 / ratio), size)
    return A, rng.standard_normal(size)


def _chirp(rng: Generator, size: int, ratio: float) -> tuple[Any, NDArray]:
    A, hiss = _spectrogram(rng, size, ratio)
    samples, (start, rise) = np.arange(size), rng.uniform(0.2, 0.9, 2)
    return A, np.cos(start * samples + rise * samples**2 / size) + 0.07 * hiss


DESIGNS: dict[str, Callable[[Generator, int, float], tuple[Any, NDArray]]] = {
    "gaussian": _gaussian,
    "real": _real,
    "masked-fourier": _masked_fourier,
    "phase-only": _phase_only,
    "two-sources": _two_sources,
    "coded": _coded,
    "planes": _planes,
    "focus": _focus,
    "scan": _scan,
    "spectrogram": _spectrogram,
    "chirp": _chirp,
}


def _white(snr_db: float) -> Callable[[Generator, NDArray], NDArray]:
    return lambda rng, q: model.add_noise(q, model.noise_level(q, snr_db), rng)


def _hot(rng: Generator, y: NDArray) -> NDArray:
    hot = rng.permutation(y.size)[: 1 + y.size // 50]
    y[hot] = rng.uniform(1.5, 3, hot.size) * y.max()
    return y


def _dead(rng: Generator, q: NDArray) -> NDArray:
    return (rng.poisson(q) + 100) * (rng.random(q.size) > 0.03)


def _gaps(rng: Generator, q: NDArray) -> NDArray:
    return np.ma.masked_array(rng.poisson(q), np.arange(q.size) // 4 % 16 == 3)


# Each has the mean intensity that it is given, and reads it out.
DETECTORS: dict[str, tuple[float, Callable[[Generator, NDArray], NDArray]]] = {
    "white-45": (1, _white(45)),
    "white-25": (1, _white(25)),
    "white-12": (1, _white(12)),
    "photons-2000": (2000, lambda rng, q: rng.poisson(q)),
    "photons-100": (100, lambda rng, q: rng.poisson(q)),
    "photons-3": (3, lambda rng, q: rng.poisson(q)),
    "decibels": (100, lambda rng, q: rng.normal(q * rng.lognormal(0, 0.1, q.size), 0.4)),
    "background": (1, lambda rng, q: _white(30)(rng, q) + 0.3),
    "hot": (1, lambda rng, q: _hot(rng, _white(30)(rng, q))),
    "dead": (500, _dead),
    "saturation": (1, lambda rng, q: np.minimum(_white(30)(rng, q), np.quantile(q, 0.93))),
    "camera": (300, lambda rng, q: _hot(rng, rng.normal(rng.poisson(q) + 200, 2))),
    "gaps": (500, _gaps),
}


def draw(design: str, size: int, ratio: float, detector: str, seed: Any) -> Problem:
    """`size` is the length of x, or the side of an image; `ratio` is about M/N, or the frames."""
    rng = np.random.default_rng(seed)
    A, x = DESIGNS[design](rng, size, ratio)
    level, read_out = DETECTORS[detector]
    x = x * np.sqrt(level / np.mean(np.abs(A @ x) ** 2))
    return Problem(A, x, read_out(rng, np.abs(A @ x) ** 2))
