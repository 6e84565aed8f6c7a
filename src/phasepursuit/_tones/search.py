"""Search the whole circle for the tones of least cost."""

import numpy as np
from numpy.typing import NDArray

from phasepursuit._tones.refine import Fits, refine, responses
from phasepursuit._tones.scan import add_tone, single_tones
from phasepursuit.model.errors import wrap

_OVERSAMPLING = 4
_WIDTH = 24
_STEPS = 12
_MAX_STARTS = 24
_CLEAR = 3.0
_AGREE = 5


def search(A: NDArray, y: NDArray, count: int, rng: np.random.Generator) -> tuple[Fits, bool]:
    """The distinct minima found, best first, and whether several starts reached the best."""
    length = A.shape[1]
    minima = Fits(np.empty((0, count)), np.empty((0, count), complex), np.empty(0))
    winners = []
    for _ in range(_MAX_STARTS):
        found = _start(A, y, count, rng)
        winners.append(found.frequencies[0])
        minima = _distinct(_join(minima, found), length).take(slice(_WIDTH))
        votes = np.count_nonzero(_same(minima.frequencies[0], np.array(winners), length))
        clear = np.all(minima.costs[1:] > _CLEAR * minima.costs[0])
        if votes >= (2 if clear or count == 1 else _AGREE):
            break
    return minima, votes > 1


def _start(A: NDArray, y: NDArray, count: int, rng: np.random.Generator) -> Fits:
    length = A.shape[1]
    size = _OVERSAMPLING * length
    grid = 2 * np.pi * (np.arange(size) + rng.random()) / size
    b = responses(A, grid)

    def descend(starts: Fits) -> Fits:
        return _distinct(refine(A, y, starts, steps=_STEPS, tolerance=1e-4)[0], length)

    def grow(fits: Fits) -> Fits:
        return descend(add_tone(A, y, grid, b, fits, each=max(_WIDTH // fits.costs.size, 1)))

    fits = single_tones(y, grid, b)
    ranked = np.argsort(fits.costs)
    if count == 1:
        return descend(fits.take(ranked[:_WIDTH]))
    fits = fits.take(
        ranked[np.argsort(np.arange(1, size + 1) * rng.exponential(size=size))[:_WIDTH]]
    )
    for _ in range(count - 1):
        fits = grow(fits).take(slice(_WIDTH // 2))
    while True:
        cost = fits.costs[0]
        fits = _distinct(_join(fits, grow(_drop_each(fits.take(slice(3))))), length)
        if fits.costs[0] >= 0.95 * cost:
            return fits


def _drop_each(fits: Fits) -> Fits:
    """Every fit without each of its tones in turn. The costs remain those of the whole fits."""
    count = fits.frequencies.shape[1]
    others = np.nonzero(~np.eye(count, dtype=bool))[1]
    return Fits(
        fits.frequencies[:, others].reshape(-1, count - 1),
        fits.amplitudes[:, others].reshape(-1, count - 1),
        fits.costs.repeat(count),
    )


def _join(first: Fits, second: Fits) -> Fits:
    return Fits(*map(np.concatenate, zip(first, second, strict=True)))


def _distinct(fits: Fits, length: int) -> Fits:
    """The fits by rising cost, without those that repeat the frequencies of a better one."""
    fits = fits.take(np.argsort(fits.costs))
    same = _same(fits.frequencies[:, None], fits.frequencies, length)
    return fits.take(~np.tril(same, -1).any(axis=1))


def _same(first: NDArray, second: NDArray, length: int) -> NDArray:
    """Whether each frequency of either set is within a sixth of a DFT bin of one of the other."""
    near = np.abs(wrap(first[..., :, None] - second[..., None, :])) < 1 / length
    return near.any(axis=-1).all(axis=-1) & near.any(axis=-2).all(axis=-1)
