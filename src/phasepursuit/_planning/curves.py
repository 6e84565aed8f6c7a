"""The bound against the number of readings."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.design import Design
from phasepursuit._planning.selection import eliminate
from phasepursuit._planning.task import Task, draws_for

_FEWEST_AN_UNKNOWN = 1.25  # readings, below which the bound soars and solves fail
_POINTS = 12


def of_the_first(task: Task, A: Design, groups: NDArray, seed: Any) -> tuple[NDArray, NDArray]:
    """The readings and the bounds, if only the first groups are kept."""
    offered = groups.max() + 1
    counts = np.unique(np.geomspace(_fewest(task, groups), offered, _POINTS).round())
    return _curve(task, A, (groups < count for count in counts), seed)


def of_the_best(task: Task, A: Design, groups: NDArray, seed: Any) -> tuple[NDArray, NDArray]:
    rounds = eliminate(task, A, groups, _fewest(task, groups), np.random.default_rng(seed))
    choices = [np.ones(groups.size, bool), *(left[groups] for left in rounds)]
    return _curve(task, A, choices[::-1], seed)


def _fewest(task: Task, groups: NDArray) -> int:
    offered, unknowns = groups.max() + 1, task.model(task.A).unknowns
    return min(math.ceil((_FEWEST_AN_UNKNOWN * unknowns + 4) * offered / groups.size), offered)


def _curve(task: Task, A: Design, choices: Iterable[NDArray], seed: Any) -> tuple[NDArray, NDArray]:
    signals = task.likely_signals(max(draws_for(task.length) // 4, 4), np.random.default_rng(seed))
    points = [(np.count_nonzero(kept), task.bounds(A, signals, kept).mean()) for kept in choices]
    readings, bounds = zip(*points, strict=True)
    return np.array(readings), np.array(bounds)
