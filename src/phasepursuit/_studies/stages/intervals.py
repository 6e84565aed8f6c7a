"""Estimates from a sample of trials, each with a confidence interval."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats


class Interval(NamedTuple):
    value: float = np.nan
    low: float = np.nan
    high: float = np.nan


def decibels(power: NDArray | float) -> NDArray:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(power)


def percentage(events: NDArray, level: float = 0.95) -> Interval:
    """Clopper and Pearson's interval, which stays honest when no event occurs."""
    if not events.size:
        return Interval()
    test = stats.binomtest(int(events.sum()), events.size)
    return Interval(100 * test.statistic, *(100 * end for end in test.proportion_ci(level)))


def mean(values: NDArray) -> Interval:
    """Student's interval."""
    if not values.size:
        return Interval()
    centre = float(values.mean())
    if values.size < 2 or not np.isfinite(centre):
        return Interval(centre)
    with np.errstate(over="ignore"):
        margin = stats.t.ppf(0.975, values.size - 1) * values.std(ddof=1) / np.sqrt(values.size)
    return Interval(centre, centre - margin, centre + margin)


def mean_in_decibels(powers: NDArray) -> Interval:
    """The mean is taken before the logarithm. Its interval follows by the delta method."""
    centre, _, high = mean(powers)
    value = float(decibels(centre))
    margin = 10 / np.log(10) * (high / centre - 1) if centre else np.nan
    return Interval(value, value - margin, value + margin)


def median(values: NDArray) -> Interval:
    """The interval between two order statistics."""
    if not values.size:
        return Interval()
    return Interval(float(np.median(values)), *stats.quantile_test(values).confidence_interval())
