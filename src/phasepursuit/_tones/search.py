"""Search the whole circle for the tones of least cost.

One start is a beam search. It draws single tones, adds a tone at a time to each of its best fits,
and then exchanges tones while that helps. Starts repeat until enough of them end at the best fit.
"""

import numpy as np
from numpy.typing import NDArray

from phasepursuit._tones.refine import Fits, refine
from phasepursuit._tones.scan import Grid, add_tone, make_grid, single_tones
from phasepursuit.model.errors import wrap

_WIDTH = 24  # fits that descend side by side
_STEPS = 12  # enough to rank them; the best are finished later
_MAX_STARTS = 24
_CLEAR = 3.0  # a fit is clearly best if every other minimum costs this many times as much
_AGREE = 5  # starts that must end at a fit that is not clearly best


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


def cost_with_fewer(A: NDArray, y: NDArray, fit: Fits) -> float:
    """The least cost after dropping one tone of a fit, or all of them."""
    # A signal without tones is white, so its intensities follow the power of the rows.
    white = np.linalg.norm(A, axis=1) ** 2
    cost = np.sum((y - white * max(white @ y, 0) / (white @ white)) ** 2)
    if fit.frequencies.size > 1:
        cost = min(cost, _descend(A, y, _drop_each(fit)).costs[0])
    return float(cost)


def cost_with_more(A: NDArray, y: NDArray, fit: Fits) -> float:
    """The least cost after adding one tone to a fit."""
    return float(_descend(A, y, add_tone(A, y, make_grid(A, 0), fit, each=3)).costs[0])


def _start(A: NDArray, y: NDArray, count: int, rng: np.random.Generator) -> Fits:
    grid = make_grid(A, rng.random())
    fits = single_tones(y, grid)
    ranked = np.argsort(fits.costs)
    if count == 1:
        return _descend(A, y, fits.take(ranked[:_WIDTH]))
    # Alone, a true tone need not fit well, so any may be drawn, with odds of one over its rank.
    drawn = np.argsort(np.arange(1, ranked.size + 1) * rng.exponential(size=ranked.size))
    fits = fits.take(ranked[drawn[:_WIDTH]])
    for _ in range(count - 1):
        fits = _grow(A, y, grid, fits).take(slice(_WIDTH // 2))
    while True:
        cost = fits.costs[0]
        exchanged = _grow(A, y, grid, _drop_each(fits.take(slice(3))))
        fits = _distinct(_join(fits, exchanged), A.shape[1])
        if fits.costs[0] >= 0.95 * cost:
            return fits


def _grow(A: NDArray, y: NDArray, grid: Grid, fits: Fits) -> Fits:
    return _descend(A, y, add_tone(A, y, grid, fits, each=max(_WIDTH // fits.costs.size, 1)))


def _descend(A: NDArray, y: NDArray, starts: Fits) -> Fits:
    return _distinct(refine(A, y, starts, steps=_STEPS, tolerance=1e-4)[0], A.shape[1])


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
