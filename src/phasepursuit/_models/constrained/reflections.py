"""Starts under a prior, by relaxed reflect-reflect (Elser, Lan and Bendory).

With a = P(v) allowed and f = Q(2a − v) fitting, the state v moves by β(f − a). That rests only at
a solution, so it leaves local minima. Under noise there is none, so v also leaks towards a.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from phasepursuit._models.constrained.spaces import Allow, Space
from phasepursuit._priors.base import Selection
from phasepursuit._priors.joint import Joint

_BLOCK = 10  # steps between looks at the state
_EXTENDED = 0.9, 0.05  # β and the leak for a specimen with an outline
_FALL = 0.45  # of the gap ‖f − a‖, from its level while the state wanders, that shows a solution
_STILL = 0.05  # an allowed signal that moves by less in a block is at rest
# An outline starts with this many times its final area, and shrinks for this share of the steps.
_OVERSIZE, _SHRINKING = 3.0, 0.6
_LARGEST = 0.5  # of the field of view, or for a specimen, of each axis
_SURVEY_SHRINK = 0.95  # of the area, in each block
_COLLAPSED = 0.25  # a misfit at which an outline has lost much of the specimen


def wander(
    space: Space, prior: Joint, count: int, rows: int, steps: int, rng: np.random.Generator
) -> NDArray:
    """Signals for isolated entries, the best first. It stops once any row has found a solution."""
    selection, length = prior.selection, space.length

    def allow(signals: NDArray) -> NDArray:
        signals = _values(space, prior, signals)
        return signals if selection is None else signals * selection.free(signals, count)

    states = space.state(_draw(rng, (rows, length)))
    best, lowest, highest = np.zeros((rows, length), states.dtype), np.full(rows, np.inf), 0.0
    before = best
    for _ in range(steps // _BLOCK):
        for _ in range(_BLOCK):
            allowed, fitting = _step(space, states, allow, *space.relaxation)
        gaps, signals = _norms(fitting - allowed), allowed[:, :length]
        leader, highest = gaps.argmin(), max(highest, np.median(gaps))
        is_falling = gaps[leader] < 0.8 * lowest.min()
        best = np.where((gaps < lowest)[:, None], signals, best)
        lowest = np.minimum(gaps, lowest)
        is_still = (_norms(signals - before) < _STILL * _norms(signals))[leader]
        if (gaps[leader] < _FALL * highest or is_still) and not is_falling:
            break
        before = signals
    return best[lowest.argsort()] * space.units


def shrink(
    space: Space, prior: Joint, count: int, steps: int, weak_phase: bool, rng: np.random.Generator
) -> NDArray:
    """A signal of one extended piece or several, as an outline closes in on `count` pixels."""
    remaining = (1 - np.arange(steps // _BLOCK) * _BLOCK / (_SHRINKING * steps)).clip(0)
    schedule = [(count * _OVERSIZE**share, share) for share in remaining]
    *_, (_, signal) = _outlined(space, prior, schedule, weak_phase, rng)
    return signal * space.units


def survey(space: Space, prior: Joint, weak_phase: bool, rng: np.random.Generator) -> int:
    """The area that is best at its price, as one outline shrinks until it cuts into the specimen."""
    selection, length = _selection(prior), space.length
    largest = max(_LARGEST ** len(selection.shape) * length, 2)
    blocks = math.ceil(math.log(largest) / -math.log(_SURVEY_SHRINK))
    schedule = [(largest * _SURVEY_SHRINK**block, 0.0) for block in range(blocks)]
    scores: dict[int, float] = {}
    least = np.inf
    for count, signal in _outlined(space, prior, schedule, weak_phase, rng):
        misfit = space.misfit(signal)
        least = min(least, misfit)
        if misfit > max(_COLLAPSED, 2 * least):
            break
        # The odds, since no misfit passes 1, however little is left of the specimen.
        odds = (misfit + 1e-12) / max(1 - misfit / 0.5, 1e-3)
        scores[count] = math.log(odds) + selection.price(count, length)
    return min(scores, key=scores.__getitem__, default=1)


def _outlined(
    space: Space,
    prior: Joint,
    schedule: list[tuple[float, float]],
    weak_phase: bool,
    rng: np.random.Generator,
) -> Iterator[tuple[int, NDArray]]:
    """After a block of steps for each area and looseness, the area and the mean allowed signal.

    With a `weak_phase`, the real part is positive. That helps a search even where it barely holds.
    """
    selection, length = _selection(prior), space.length
    areas = [max(round(min(area, _LARGEST * length)), 1) for area, _ in schedule]
    areas = [max(area, round(schedule[-1][0])) for area in areas]  # a stated one may be larger
    offsets = np.meshgrid(*(np.linspace(-1, 1, side) for side in selection.shape), indexing="ij")
    radii = np.square(offsets).sum(axis=0).ravel()
    inside = radii <= np.quantile(radii, min(areas[0] / length, 1) if space.drifts else 1)

    def allow(signals: NDArray) -> NDArray:
        signals = _values(space, prior, signals)
        return signals * (inside & (signals.real > 0) if weak_phase else inside)

    draws = rng.random((1, length)) if weak_phase else _draw(rng, (1, length))
    states = space.state(draws * inside / _norms(draws * inside + 1e-30))
    for area, (_, looseness) in zip(areas, schedule, strict=True):
        allowed_sum, fitting_sum = np.zeros((2, length), states.dtype)
        for step in range(_BLOCK):
            allowed, fitting = _step(space, states, allow, *_EXTENDED)
            if step >= _BLOCK // 2:
                allowed_sum += allowed[0, :length]
                fitting_sum += fitting[0, :length]
        yield area, allowed_sum / (_BLOCK // 2)
        inside = selection.free(fitting_sum, area, looseness)


def _step(
    space: Space, states: NDArray, allow: Allow, beta: float, leak: float
) -> tuple[NDArray, NDArray]:
    """Move the states in place, and give both projections."""
    allowed = space.first(states, allow)
    states -= allowed
    fitting = space.second(allowed - states)
    states *= 1 - leak
    states += beta * fitting
    states += (1 - beta) * allowed
    return allowed, fitting


def _values(space: Space, prior: Joint, signals: NDArray) -> NDArray:
    if not prior.parts:
        return signals
    units = space.units.astype(np.float32)
    return prior.nearest(signals * units) / units


def _selection(prior: Joint) -> Selection:
    assert prior.selection is not None
    return prior.selection


def _norms(rows: NDArray) -> NDArray:
    return np.sqrt(np.vecdot(rows, rows).real)


def _draw(rng: np.random.Generator, shape: tuple[int, int]) -> NDArray:
    return rng.standard_normal((shape[0], 2 * shape[1])).view(complex) / (2 * shape[1]) ** 0.5
