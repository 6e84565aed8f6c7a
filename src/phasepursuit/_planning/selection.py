"""Choose readings by backward elimination: drop those whose loss raises the bound least."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core import checks
from phasepursuit._core.design import Design, instrument_of
from phasepursuit._core.doubts import UnidentifiableError
from phasepursuit._core.progress import log
from phasepursuit._planning.sensitivity import Sensitivity
from phasepursuit._planning.task import Task, draws_for

_DROPPED = 1 / 6  # of the surplus in one round. Their losses are judged one by one
_FEWEST_SIGNALS = 8


def groups_of(A: Any, labels: Any = None) -> tuple[NDArray, NDArray]:
    """What can be chosen, and each reading's place among that: rows, frames or the labels."""
    rows, instrument = A.shape[0], instrument_of(A)
    if labels is None and instrument is not None:
        shape = instrument.frame_shape
        labels = np.broadcast_to(np.indices(shape, sparse=True)[instrument.frame_axis], shape)
    labels = np.arange(rows) if labels is None else np.ravel(labels)
    if labels.size != rows:
        raise ValueError(f"groups has {labels.size} labels, but needs one for each of {rows} rows.")
    return np.unique(labels, return_inverse=True)


def readings_in(count: Any, groups: NDArray, name: str = "count") -> int:
    """In so many groups of the usual size, if that many are on offer."""
    offered = groups.max() + 1
    if checks.integer(name, count) > offered:
        raise ValueError(f"{name} is {count}, but only {offered} are on offer.")
    return int(count * groups.size // offered)


def eliminate(
    task: Task, A: Design, groups: NDArray, count: int, rng: np.random.Generator
) -> Iterator[NDArray]:
    """Which groups are left after each round, until `count` are or no bound is."""
    log.info("selecting")
    model, left = task.model(A), np.ones(groups.max() + 1, bool)
    draws = max(draws_for(task.length) // 4, _FEWEST_SIGNALS)
    while (surplus := np.count_nonzero(left) - count) > 0:
        losses = np.zeros(left.size)
        for x in task.likely_signals(draws, rng):
            with suppress(UnidentifiableError):
                found = Sensitivity.at(task, A, model, x, rng, left[groups])
                # In logarithms, or the one worst signal would decide.
                losses += np.log1p(np.bincount(groups, found.losses()) / found.trace)
        if not losses.any():
            return
        order = np.argsort(np.where(left, losses, np.inf))
        left = left.copy()
        left[order[: max(int(_DROPPED * surplus), 1)]] = False
        yield left
