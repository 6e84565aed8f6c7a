"""The rules that turn a measurement into a verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from phasepursuit._studies.stages import intervals
from phasepursuit._studies.stages.intervals import Interval

REPRODUCED, NOT_REPRODUCED, UNDECIDED = "reproduced", "not reproduced", "undecided"

RISK = 0.05
FEWEST_TRIALS = 30  # below this, the intervals themselves are not to be trusted


@dataclass(frozen=True)
class Finding:
    source: str  # where the paper says it
    statement: str
    measure: str  # what we measured, with its unit
    paper: str  # the paper's value, or the values for which its statement holds
    ours: Interval
    trials: int
    judge: Callable[[float], str]  # from the risk that each comparison may take

    def verdict(self, comparisons: int) -> str:
        if self.trials < FEWEST_TRIALS or np.isnan(self.ours).any():
            return UNDECIDED
        return self.judge(RISK / comparisons)  # Bonferroni's share


@dataclass(frozen=True)
class Measured:
    trials: int
    interval: Callable[[float], Interval]  # at a confidence level


class Extreme(NamedTuple):
    """The least, or the greatest, of several `Evidence` arrays."""

    parts: NDArray
    greatest: bool


def least(parts: Iterable[NDArray]) -> Extreme:
    return Extreme(np.array(list(parts)), greatest=False)


def most(parts: Iterable[NDArray]) -> Extreme:
    return Extreme(np.array(list(parts)), greatest=True)


def resampled(measure: NDArray | Extreme, trials: int) -> Measured:
    """Each part's 95% interval is stretched to levels that the resamples cannot resolve.

    Resampling a minimum itself fails near ties. So the ends are the minima of the parts' ends, and
    on the side where one unlucky part of many would decide, the parts share the risk.
    """
    parts, greatest = measure if isinstance(measure, Extreme) else least([measure])
    values = parts[:, 0]
    lows, highs = np.quantile(parts[:, 1:], [RISK / 2, 1 - RISK / 2], axis=1)
    pick, shares = (np.max, [len(parts), 1]) if greatest else (np.min, [1, len(parts)])

    def interval(level: float) -> Interval:
        down, up = stats.norm.isf((1 - level) / 2 / np.array(shares)) / stats.norm.isf(RISK / 2)
        ends = values - down * (values - lows), values + up * (highs - values)
        return Interval(pick(values), *map(pick, ends))

    return Measured(trials, interval)


def counted(events: NDArray) -> Measured:
    return Measured(events.size, partial(intervals.percentage, events))


def claim(
    source: str,
    statement: str,
    measure: str,
    measured: Measured,
    *,
    above: float = -np.inf,
    below: float = np.inf,
) -> Finding:
    """A statement that holds if the measure lies between `above` and `below`."""

    def judge(risk: float) -> str:
        _, low, high = measured.interval(1 - risk)
        if above < low and high < below:
            return REPRODUCED
        return NOT_REPRODUCED if high < above or below < low else UNDECIDED

    ends = {"above": above, "below": below}
    holds = " and ".join(f"{word} {end:.3g}" for word, end in ends.items() if np.isfinite(end))
    ours = measured.interval(1 - RISK)
    return Finding(source, statement, measure, holds, ours, measured.trials, judge)


def agreement(chance: float, trials: int, paper_trials: int, risk: float) -> str:
    """The verdict on a printed value, from the chance that two samples differ as much as these.

    A sample smaller than the paper's agrees with almost anything, so it can only contradict.
    """
    if chance < risk:
        return NOT_REPRODUCED
    return REPRODUCED if chance >= RISK and trials >= paper_trials else UNDECIDED
