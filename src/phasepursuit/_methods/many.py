"""From many captures through one A to their estimates, a block at a time."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from phasepursuit._core.problem import Estimate, Problem
from phasepursuit._methods import auto, dispatch

_BLOCK_READINGS, _FEWEST, _MOST = 2**16, 16, 256  # in a block: readings, and captures

Outcome = tuple[Problem, Estimate] | ValueError


def outcomes(setup: dispatch.Setup, captures: Iterable[Any]) -> Iterator[Outcome]:
    """One for each capture, in order. A capture that is refused gives its error."""
    size = min(max(_BLOCK_READINGS // setup.A.shape[0], _FEWEST), _MOST)
    joint = setup.method == "auto" and isinstance(setup.A, np.ndarray)
    joint &= not {"x0", "calibrate"} & setup.options.keys()  # which depend on each capture
    problems = _posed(setup, captures)
    while block := list(islice(problems, size if joint else 1)):
        early = _together(setup, block)
        for place, problem in enumerate(block):
            yield _finished(setup, problem, early.get(place))


def _posed(setup: dispatch.Setup, captures: Iterable[Any]) -> Iterator[Problem | ValueError]:
    earlier = None
    for y in captures:
        try:
            problem = dispatch.pose(setup, y, earlier)
        except ValueError as error:
            yield error.with_traceback(None)
            continue
        if earlier is None or problem.missing < earlier.missing:
            earlier = problem
        yield problem


def _together(setup: dispatch.Setup, block: list[Problem | ValueError]) -> dict[int, Estimate]:
    """By place, the estimates of the captures that miss the same readings as some other does."""
    groups: dict[int, dict[int, Problem]] = {}
    for place, problem in enumerate(block):
        if isinstance(problem, Problem) and problem.y.max() > 0:
            groups.setdefault(id(problem.derived), {})[place] = problem
    estimates: dict[int, Estimate] = {}
    for group in (each for each in groups.values() if len(each) > 1):
        # After an error, each capture shows by itself whether it is to blame.
        with suppress(ValueError), np.errstate(over="ignore", invalid="ignore"):
            found = auto.estimates(list(group.values()), **setup.options)
            estimates.update(zip(group, map(dispatch.with_standard_phase, found), strict=True))
    return estimates


def _finished(
    setup: dispatch.Setup, problem: Problem | ValueError, early: Estimate | None
) -> Outcome:
    if isinstance(problem, ValueError):
        return problem
    try:
        return problem, early or dispatch.estimate(setup, problem)
    except ValueError as error:
        return error.with_traceback(None)
