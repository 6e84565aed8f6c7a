"""Make a better design, and keep it only if it is better when solved."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.doubts import TrustWarning, UnidentifiableError
from phasepursuit._planning.descent import descend
from phasepursuit._planning.hardware import Matrix
from phasepursuit._planning.selection import eliminate
from phasepursuit._planning.task import Task, draws_for
from phasepursuit._planning.trials import Simulation, simulate

_NEAR = (
    "This design is tuned to the known signal, and other signals may fit its readings as well. "
    "Solve it from that signal, with x0 and max_starts=1, and never blind."
)
_NO_GAIN = "No design that was found did better when solved, so the given one is returned."
_EVEN = "The choice by the bound did worse when solved, so evenly spaced ones are returned."
_TOO_FEW = (
    "cannot identify x, so there is no bound to lower. A complex signal takes about 3 readings an "
    "entry, and a real one 2."
)
_SHARES_OF_OTHERS = 0.5, 0.9
# A short search is quick to try, and shows a design that only a long one can solve.
_SCREENING_TRIALS, _FEW_STARTS = 48, 8
_UNSAFE = 0.05  # the share of outages that draws a warning
_CHANCE = 0.1  # by which two simulations of equal designs may differ: two standard deviations


@dataclass(frozen=True)
class Plan:
    choice: NDArray  # the settings, or which groups are kept
    before: Simulation  # of the given design, or of evenly spaced groups
    after: Simulation
    doubts: tuple[str, ...] = ()

    def warn(self) -> None:
        """At the line that called the caller."""
        outages, trials, doubts = self.after.outages, self.after.trials, [*self.doubts]
        if outages > _UNSAFE * trials:
            doubts.append(
                f"{outages} of {trials} simulated solves ended at a wrong signal. Plan for more "
                "readings, or less noise."
            )
        for doubt in doubts:
            warnings.warn(doubt, TrustWarning, stacklevel=3)


def optimised(task: Task, layout: Matrix, seed: Any) -> Plan:
    rng = np.random.default_rng(seed)
    trial_seed = rng.integers(2**63)
    before = simulate(task, task.A, trial_seed)
    if np.isinf([before.error, before.bound]).all():
        raise UnidentifiableError(f"The {task.A.shape[0]} readings of A {_TOO_FEW}")
    for settings in _candidates(task, layout, rng):
        after = simulate(task, layout.design(settings), trial_seed)
        if _is_better(after, before):
            return Plan(settings, before, after, (_NEAR,) if task.near else ())
    return Plan(layout.settings, before, before, (_NO_GAIN,))


def _candidates(task: Task, layout: Matrix, rng: np.random.Generator) -> Iterator[NDArray]:
    """A design that is tuned to its examples has twins, so ever more other signals are mixed in."""
    if task.examples is None or task.near or task.tone:
        yield descend(task, layout, 0, rng)
        return
    trials = min(draws_for(task.length), _SCREENING_TRIALS)
    screen = partial(
        simulate, task, seed=rng.integers(2**63), trials=trials, max_starts=_FEW_STARTS
    )
    given = screen(task.A)
    for others in _SHARES_OF_OTHERS:
        settings = descend(task, layout, others, rng)
        if screen(layout.design(settings)).is_as_safe_as(given):
            yield settings
    yield descend(task, layout, 1, rng)


def selected(task: Task, groups: NDArray, count: int, seed: Any) -> Plan:
    rng = np.random.default_rng(seed)
    trial_seed, offered = rng.integers(2**63), groups.max() + 1
    *_, chosen = np.ones(offered, bool), *eliminate(task, task.A, groups, count, rng)
    even = evenly_spaced(offered, count)
    chosen = chosen if np.count_nonzero(chosen) == count else even
    before, after = (simulate(task, task.A, trial_seed, kept[groups]) for kept in (even, chosen))
    if np.isinf([before.error, before.bound, after.error, after.bound]).all():
        raise UnidentifiableError(f"{np.count_nonzero(chosen[groups])} readings {_TOO_FEW}")
    if (chosen == even).all() or _is_better(after, before):
        return Plan(chosen, before, after)
    return Plan(even, before, before, (_EVEN,))


def evenly_spaced(offered: int, count: int) -> NDArray:
    return np.isin(np.arange(offered), np.linspace(0, offered - 1, count).round())


def _is_better(after: Simulation, before: Simulation) -> bool:
    safer = not before.is_as_safe_as(after)
    allowed = before.error * (1 + _CHANCE * (after.bound < before.bound))
    return safer or (after.is_as_safe_as(before) and after.error < allowed)
