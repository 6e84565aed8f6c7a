"""The model for a caller's design."""

from typing import NamedTuple

import numpy as np

from phasepursuit._core.problem import Problem
from phasepursuit._models.base import Model
from phasepursuit._models.signal import Signal
from phasepursuit._models.wrapped import Subset


class Assembled(NamedTuple):
    model: Model
    signal: Signal  # the innermost model


def assemble(problem: Problem) -> Assembled:
    """A matrix loses the rows of its missing readings. An operator keeps them, and its speed."""
    if problem.places is None or isinstance(problem.A, np.ndarray):
        signal = Signal.whitened(problem)
        return Assembled(signal, signal)
    signal = Signal(problem.whole)
    return Assembled(Subset(signal, problem.places, problem.readings.given), signal)
