"""Starts under a prior, by relaxed reflect-reflect (Elser, Lan and Bendory).

With a = P(v) allowed and f = Q(2a − v) fitting, the state v moves by β(f − a). That rests only at
a solution, so it leaves local minima. Under noise there is none, so v also leaks towards a.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas

from phasepursuit._models.constrained.spaces import Allow, Space
from phasepursuit._priors.base import Selection
from phasepursuit._priors.joint import Joint

_BLOCK = 10  # steps between looks at the state
_FALL = 0.45  # of the gap ‖f − a‖, from its level while the state wanders, that shows a solution
_STILL = 0.05  # an allowed signal that moves by less in a block is at rest

# For a specimen with an outline: β, and the leak in a survey, in most of a start and at its end.
_BETA, _SURVEY_LEAK, _ROAMING_LEAK, _RESTING_LEAK = 0.9, 0.05, 0.02, 0.1
_ROAMING = 0.8  # the share of the steps until that end
_SHRINKING = 0, 0.35, 0.5, 0.65  # the shares of the steps at which an outline has each of its sizes
_AVERAGED = 6  # blocks at the end. Under noise the state circles round the solution
_LARGEST = 0.5  # of the field of view, or for a specimen, of each axis
_SURVEY_SHRINK = 0.95  # of the area, in each block
_TIE = 0.1  # of areas whose scores differ by less, the larger is the safer
_CUT = 0.08  # a rise in misfit which shows that an outline has lost part of the specimen


class _Stage(NamedTuple):
    """Of an outline, for a block of steps."""

    area: int
    looseness: float
    leak: float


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
    space: Space,
    prior: Joint,
    count: int,
    sizes: Sequence[float],
    steps: int,
    weak_phase: bool,
    rng: np.random.Generator,
) -> NDArray:
    """A signal of one extended piece or several, within outlines of these multiples of `count`."""
    schedule, largest = [], max(_LARGEST * space.length, count)
    for progress in np.arange(0, steps, _BLOCK) / steps:
        area = count * math.exp(np.interp(progress, _SHRINKING, np.log(sizes)))
        looseness = max(1 - progress / _SHRINKING[1], 0.0)
        leak = _ROAMING_LEAK if progress < _ROAMING else _RESTING_LEAK
        schedule.append(_Stage(max(round(min(area, largest)), 1), looseness, leak))
    signals = [signal for _, signal in _outlined(space, prior, schedule, weak_phase, rng)][
        -_AVERAGED:
    ]
    return np.mean(signals, axis=0) * (signals[-1] != 0) * space.units


def survey(
    space: Space, prior: Joint, weak_phase: bool, rng: np.random.Generator
) -> tuple[int, int]:
    """As one outline shrinks: the best area at its price, and the least that cuts off little."""
    selection, misfits = _selection(prior), {}
    largest = max(_LARGEST ** len(selection.shape) * space.length, 2)
    areas = largest * _SURVEY_SHRINK ** np.arange(math.log(1 / largest, _SURVEY_SHRINK))
    schedule = [_Stage(round(area), 0.0, _SURVEY_LEAK) for area in areas]
    for area, signal in _outlined(space, prior, schedule, weak_phase, rng):
        misfits[area] = space.misfit(signal) + 1e-12
        if misfits[area] > min(misfits.values()) + 2 * _CUT:
            break
    # No misfit passes 1, so a mere spot would be cheapest.
    limit = min(misfits.values()) + _CUT
    scores = {
        area: math.log(misfit) + selection.price(area, space.length)
        for area, misfit in misfits.items()
        if misfit < limit
    }
    best = min(scores, key=scores.__getitem__)
    ties = (area for area in scores if scores[area] < scores[best] + _TIE and area < 1.5 * best)
    return max(ties), min(scores)


def _outlined(
    space: Space,
    prior: Joint,
    schedule: list[_Stage],
    weak_phase: bool,
    rng: np.random.Generator,
) -> Iterator[tuple[int, NDArray]]:
    """After each stage, its area and the mean allowed signal.

    With a `weak_phase`, the real part is positive. That helps a search even where it barely holds.
    """
    selection, length = _selection(prior), space.length
    offsets = np.meshgrid(*(np.linspace(-1, 1, side) for side in selection.shape), indexing="ij")
    radii = np.square(offsets).sum(axis=0).ravel()
    inside = radii <= np.quantile(radii, min(schedule[0].area / length, 1) if space.drifts else 1)
    places = np.flatnonzero(inside)

    def allow(signals: NDArray) -> NDArray:
        allowed = np.zeros_like(signals)
        kept = _values(space, prior, signals)[0, places]
        allowed[0, places] = kept * (kept.real > 0) if weak_phase else kept
        return allowed

    draws = rng.random((1, length)) if weak_phase else _draw(rng, (1, length))
    states = space.state(draws * inside / _norms(draws * inside + 1e-30))
    for area, looseness, leak in schedule:
        allowed_sum, fitting_sum = np.zeros((2, length), states.dtype)
        for step in range(_BLOCK):
            allowed, fitting = _step(space, states, allow, _BETA, leak)
            if step >= _BLOCK // 2:
                allowed_sum += allowed[0, :length]
                fitting_sum += fitting[0, :length]
        yield area, allowed_sum / (_BLOCK // 2)
        places = np.flatnonzero(selection.free(fitting_sum, area, looseness))


def _step(
    space: Space, states: NDArray, allow: Allow, beta: float, leak: float
) -> tuple[NDArray, NDArray]:
    """Move the states in place, and give both projections."""
    allowed = space.first(states, allow)
    states -= allowed
    fitting = space.second(allowed - states)
    # BLAS works in place, on real and imaginary parts alike, in half of NumPy's time.
    parts = states.view("f4").ravel()
    blas.sscal(1 - leak, parts)
    blas.saxpy(fitting.view("f4").ravel(), parts, a=beta)
    blas.saxpy(allowed.view("f4").ravel(), parts, a=1 - beta)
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
