"""Lower the mean bound by projected stochastic gradients.

Every step meets new signals, so the design is not tuned to any sample of them. Where the hardware
has levels, entries are fixed a few at a time, the nearest first, and the others make up for them.
"""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.doubts import UnidentifiableError
from phasepursuit._core.progress import log
from phasepursuit._planning.hardware import Matrix, kind_of
from phasepursuit._planning.sensitivity import Sensitivity
from phasepursuit._planning.task import Task

STEPS = 300
_BATCH_ENTRIES, _MOST_SIGNALS = 256, 16  # of the signals of one step
_FIRST_RATE = 0.3  # the length of the first step, over that of the settings
_FREE_SHARE = 0.3  # of the steps, before any entry is fixed at a level


def descend(task: Task, layout: Matrix, others: float, rng: np.random.Generator) -> NDArray:
    """Better settings for the task's signals, if a share of `others` are mixed in."""
    log.info("optimising")
    settings, kind = layout.settings, kind_of(layout.settings)
    batch = int(np.clip(_BATCH_ENTRIES // task.length, 2, _MOST_SIGNALS))
    fixed, size = np.zeros(settings.shape, bool), np.linalg.norm(settings)
    for done in np.arange(STEPS) / STEPS:
        gradient = _gradient(task, layout, settings, task.likely_signals(batch, rng, others), rng)
        gradient = gradient.real if np.isrealobj(settings) else gradient
        rate = _FIRST_RATE * (1 - done) * size / (np.linalg.norm(gradient) or 1.0)
        settings = kind.relax(settings - rate * gradient * ~fixed)
        if kind.snap and done > _FREE_SHARE:
            snapped = kind.snap(settings)
            gaps = np.where(fixed, -1, np.abs(snapped - settings))
            count = int(gaps.size * (done - _FREE_SHARE) / (1 - _FREE_SHARE))
            fixed.flat[np.argpartition(gaps, count, axis=None)[:count]] = True
            settings = np.where(fixed, snapped, settings)
    return kind.snap(settings) if kind.snap else settings


def _gradient(
    task: Task, layout: Matrix, settings: NDArray, signals: NDArray, rng: np.random.Generator
) -> NDArray:
    A, parts = layout.design(settings), []
    model = task.model(A)
    for x in signals:
        with suppress(UnidentifiableError):
            parts.append(Sensitivity.at(task, A, model, x, rng).gradient())
    if not parts:
        return np.zeros_like(settings)
    return layout.gradient(*map(np.vstack, zip(*parts, strict=True)))
