"""The signals that have a prior, and what a study must know to judge their estimates."""

import json

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.pattern import Pattern
from phasepursuit._studies.artifacts import Arrays
from phasepursuit.model.signals import random_signal

_HARMONICS = 5  # of an outline
_GRAIN = 1.5  # pixels, of the texture within it


def sparse_signal(length: int, nonzeros: int, seed: int) -> NDArray:
    """Complex Gaussian entries of unit variance, at random places."""
    rng, x = np.random.default_rng(seed), np.zeros(length, complex)
    x[rng.permutation(length)[:nonzeros]] = random_signal(nonzeros, rng)
    return x


def compact_signal(shape: list[int], seed: int) -> NDArray:
    """A positive texture of unit energy, in a random outline a third as wide as the view."""
    from scipy.ndimage import gaussian_filter  # slow to import

    rng = np.random.default_rng(seed)
    rows, columns = (np.linspace(-1, 1, side) for side in shape)
    places, orders = np.add.outer(1j * rows, columns), np.arange(1, _HARMONICS + 1)
    waves = np.exp(1j * np.angle(places)[..., None] * orders)
    radii = np.exp(0.1 * (waves @ random_signal(_HARMONICS, rng)).real) / 3
    texture = gaussian_filter(rng.standard_normal(shape), _GRAIN)
    x = (np.abs(places) < radii) * np.exp(0.25 * texture / texture.std())
    return x / np.linalg.norm(x) + 0j


def as_placed(estimates: NDArray, batch: Arrays) -> NDArray:
    """From one pattern, each estimate is shifted and mirrored to lie nearest to the truth."""
    placed = estimates.copy()
    for point, recipe in enumerate(batch.get("maker", ())):
        if (maker := json.loads(str(recipe))).get("class") != "FarField":
            continue
        pattern = Pattern(tuple(maker["shape"]), np.ones(()), centred=False)
        inside = slice(np.prod(pattern.shape))
        for row in np.flatnonzero(batch["point"] == point):
            placed[row, inside] = pattern.mean(batch["x"][row, inside], [estimates[row, inside]])
    return placed
