"""The image problem that the benchmarks share: six coded diffraction patterns at 25 dB."""

import numpy as np
from numpy.typing import NDArray

import phasepursuit as pp


def image_problem(side: int, seed: int = 0) -> tuple[NDArray, NDArray, NDArray]:
    """The masks, a flat complex image of a ribbed disc under a smooth phase, and y."""
    rng = np.random.default_rng([seed, side])
    down, across = np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j]
    amplitude = 0.3 + (np.hypot(down, across) < 0.7) * (0.5 + 0.2 * np.cos(12 * down))
    x = (amplitude * np.exp(2j * np.sin(3 * down * across + across))).ravel()
    masks = pp.model.random_masks((6, side, side), rng)
    clean = np.abs(pp.CodedDiffraction(masks) @ x) ** 2
    return masks, x, pp.model.add_noise(clean, pp.model.noise_level(clean, 25), rng)


def error_db(estimate: NDArray, x: NDArray) -> float:
    """‖x̂ − x‖² relative to ‖x‖²."""
    return 10 * np.log10(pp.model.squared_error(estimate.ravel(), x) / np.vdot(x, x).real)
