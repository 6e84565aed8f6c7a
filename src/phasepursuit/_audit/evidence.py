"""Take a measure: from the tallies of our trials, or from the paper's own tables."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

from phasepursuit._audit import tallies
from phasepursuit._audit.measures import CLEAN_ERROR, OUTAGES, Measure, Term
from phasepursuit._studies.names import matches
from phasepursuit._studies.stages import intervals
from phasepursuit._studies.stages.intervals import Interval

RESAMPLES = 2000
_TAIL = 0.025  # the resamples resolve this one well, and smaller tails are stretched from it
_NORMAL = -ndtri(_TAIL)


class MissingRunError(LookupError):
    """No study holds all the runs that a measure needs."""


class Estimate(NamedTuple):
    value: float
    errors: tuple[float, float]  # standard errors below and above, which a skew makes differ
    trials: int
    study: str
    hits: int | None = None  # for a single rate, whose interval is then exact

    def interval(self, risk: float) -> Interval:
        if self.hits is not None:
            return intervals.percentage(np.arange(self.trials) < self.hits, 1 - risk)
        width = stdtrit(min(self.trials, tallies.BLOCKS) - 1, 1 - risk / 2)
        below, above = self.errors
        return Interval(self.value, self.value - width * below, self.value + width * above)


class Evidence:
    """The table that `tallies.condense` makes, of all the studies."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._studies = {
            str(name): _Study(str(name), rows) for name, rows in table.groupby("study")
        }
        self.estimate = cache(self._estimate)

    def _estimate(self, measure: Measure, studies: Sequence[str]) -> Estimate:
        """From the first of the studies that has all its runs, so that they stay paired."""
        for study in map(self._studies.__getitem__, studies):
            if all(map(study.find, measure.terms)):
                return study.estimate(measure)
        runs = [(term.method, dict(term.where)) for term in measure.terms]
        raise MissingRunError(f"The audit needs {runs} in one of the studies {studies}.")


class _Study:
    def __init__(self, name: str, rows: pd.DataFrame) -> None:
        self._name, self._trials = name, int(rows["trials"].iloc[0])
        sizes = np.bincount(tallies.blocks_of(self._trials))
        blocks = sizes.size
        draws = np.random.default_rng(0).multinomial(blocks, [1 / blocks] * blocks, RESAMPLES)
        self._weights = np.vstack([np.ones(blocks), draws])  # the sample itself comes first
        self._runs: dict[str, list[tuple[dict[str, str], dict[str, NDArray]]]] = {}
        values = rows[tallies.SUMS[:blocks]].to_numpy(float)
        for (method, init, case), places in rows.groupby(
            ["method", "init", "case"]
        ).indices.items():
            sums = dict(zip(rows["tally"].to_numpy()[places], values[places], strict=True))
            sums |= {"trials": sizes, "clean": sizes - sums.get("outage", 0)}
            columns = dict(pair.split("=") for pair in case.split("; ") if pair) | {"init": init}
            self._runs.setdefault(method, []).append((columns, sums))

    def find(self, term: Term) -> dict[str, NDArray]:
        """The sums of the one run that the term means, or none."""
        found = [
            sums
            for columns, sums in self._runs.get(term.method, [])
            if all(columns.get(key) in (wanted, "") for key, wanted in term.where)
        ]
        if len(found) > 1:
            raise ValueError(f"{self._name} has several runs of {term.method} with {term.where}.")
        return found[0] if found else {}

    def estimate(self, measure: Measure) -> Estimate:
        with np.errstate(invalid="ignore", divide="ignore"):  # a small sample may be all outages
            values = np.sum([term.weight * self._resampled(term) for term in measure.terms], axis=0)
            ends = np.quantile(values[1:], [_TAIL, 1 - _TAIL])
            errors = np.abs(ends - values[0]) / _NORMAL
        first, hits = measure.terms[0], None
        if first.average.is_rate:
            # Resampling cannot see an event that never happened, and one trial more could hold it.
            errors = np.maximum(errors, 100 / self._trials)
            if len(measure.terms) == 1:
                hits = round(values[0] / 100 * self._trials)
        elif len(measure.terms) == 1 and first.average == CLEAN_ERROR:
            errors[:] = self._error_of_mean(first)
        return Estimate(float(values[0]), tuple(errors), self._trials, self._name, hits)

    def _error_of_mean(self, term: Term) -> float:
        """In dB, from the trials' own variance. A cell's verdict can turn on the blocks' noise."""
        sums = self.find(term)
        count, total, squares = (
            sums[name].sum() for name in ("clean", "clean_mse", "clean_mse_squared")
        )
        with np.errstate(invalid="ignore", divide="ignore"):
            return 10 / np.log(10) * np.sqrt((count * squares / total**2 - 1) / (count - 1))

    def _resampled(self, term: Term) -> NDArray:
        sums, (of, over, unit) = self.find(term), term.average
        top, bottom = (self._weights @ sum(sums[name] for name in names) for names in (of, over))
        ratio = top / bottom
        return intervals.decibels(ratio) if unit == "dB" else 100 * ratio if unit else ratio


def printed(measure: Measure, published: dict[str, list[dict[str, Any]]]) -> float:
    """The measure by Tables I and II, or NaN if they do not hold it."""

    def entry(term: Term) -> float:
        table = {CLEAN_ERROR: "table1", OUTAGES: "table2"}.get(term.average, "")
        columns = dict(term.where) | {"method": term.method}
        found = (
            each["value"] for each in published.get(table, []) if matches(columns, each["where"])
        )
        return next(found, np.nan)

    return round(sum(term.weight * entry(term) for term in measure.terms), 9)
