"""Every instrument on a synthetic specimen: photon counts in, the default call's estimate out."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit import model, operators
from phasepursuit._core.doubts import TrustWarning
from phasepursuit._solve import solve
from phasepursuit.model.signals import specimen

# A name, the operator, the true x, and how to lay an x out. Lengths are in µm.
Exhibit = tuple[str, Any, NDArray, Callable[[NDArray], NDArray]]


def demonstrate(settings: dict[str, Any]) -> dict[str, Any]:
    rng = np.random.default_rng(settings["seed"])
    arrays: dict[str, Any] = {}
    for name, A, x, lay_out in _exhibits(rng):
        clean = np.abs(A @ x) ** 2
        photon = clean.mean() / settings["photons"]
        y = photon * rng.poisson(clean / photon)
        with warnings.catch_warnings(action="ignore", category=TrustWarning):
            result = solve(A, y, real=np.isrealobj(x))
        frames = y.reshape(getattr(A, "args", [A])[0].frame_shape)
        error = model.squared_error(result.x, x) / np.vdot(x, x).real
        arrays |= {
            f"{name}: frame": frames[len(frames) // 3] if frames.ndim == 3 else frames.T,
            f"{name}: x": lay_out(x),
            f"{name}: estimate": lay_out(model.align(result.x, x)),
            f"{name}: error_db": 10 * np.log10(error),
        }
    return arrays


def _exhibits(rng: np.random.Generator) -> Iterator[Exhibit]:
    image, side = specimen((64, 64)), np.linspace(-1, 1, 64)
    radius, shape = np.hypot.outer(side, side), (64, 64)

    def as_image(x: NDArray) -> NDArray:
        return x.reshape(shape)

    support = operators.Support(radius < 0.9)
    A: Any = operators.CodedDiffraction(model.random_masks((3, *shape), rng), fftshift=True)
    yield (
        "Masks and a support",
        A @ support,
        support.H @ image.ravel(),
        lambda x: as_image(support @ x),
    )

    A = operators.Propagation(shape, pixel=1, wavelength=0.5, distances=[0, 10, 35, 75, 125])
    yield "Propagation", A, image.ravel(), as_image

    spot, steps = radius[::4, ::4], range(0, 49, 3)
    scan = [(row, column) for row in steps for column in steps]
    A = operators.Ptychography(np.exp(-(spot**2) * (1 - 6j)), scan, shape, fftshift=True)
    yield "Ptychography", A, image.ravel(), as_image

    sines = np.linspace(-0.24, 0.24, 9)
    tilts = [(row, column) for row in sines for column in sines]
    lens: dict[str, Any] = {"pixel": 1.5, "wavelength": 0.5, "numerical_aperture": 0.12}
    A = operators.FourierPtychography((32, 32), tilts=tilts, defocus=10, **lens)
    yield "Fourier ptychography", A, A.spectrum(specimen((96, 96))), A.image

    lens = {"pixel": 0.2, "wavelength": 0.5, "numerical_aperture": 0.9}
    focus = operators.ThroughFocus(shape, depths=np.linspace(-2, 2, 7), **lens)
    inside = operators.Support(focus.aperture)
    aberration = 9 * (radius**2 - 0.35) * side + 2 * np.outer(side, side)  # coma and astigmatism
    pupil = np.exp(1j * aberration - radius**2)[focus.aperture]
    yield "A pupil through focus", focus, pupil, lambda x: as_image(inside @ x)

    time = np.linspace(0, 1, 512)
    chirp = (1.2 - np.cos(4 * np.pi * time)) * np.sin(40 * time + 200 * time**2)
    yield "Spectrogram", operators.Spectrogram(np.hanning(65)[:-1], 8, 512), chirp, np.real
