"""The studies' scores, and their averages under a paired bootstrap.

An average here is an array: entry 0 is its value, and the others are its values on resampled
trials. All methods and settings of a study are resampled together, so arithmetic on such arrays
gives the sampling error of any difference between them.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from phasepursuit._studies.stages.intervals import decibels

RESAMPLES = 2000


class Evidence:
    """The scores of one study."""

    def __init__(self, scores: pd.DataFrame) -> None:
        self.scores = scores.assign(trial=scores["trial"].astype(int))
        self.trials = int(self.scores["trial"].max()) + 1
        chances = np.full(self.trials, 1 / self.trials)
        draws = np.random.default_rng(0).multinomial(self.trials, chances, RESAMPLES)
        self._weights = np.vstack([np.ones(self.trials), draws])

    def values(self, key: str) -> list[Any]:
        return sorted(self.scores[key].unique())

    def rows(self, method: str, **where: Any) -> pd.DataFrame:
        """A list in `where` admits any of its values. A method without a start fits any `init`."""
        rows = self.scores[self.scores["method"] == method]
        for key, wanted in where.items():
            admitted = wanted if isinstance(wanted, list) else [wanted]
            rows = rows[rows[key].isin([*admitted, ""] if key == "init" else admitted)]
        if rows.empty:
            raise ValueError(f"The audit needs {method} with {where}, which its study now lacks.")
        return rows

    def mean(self, rows: pd.DataFrame, values: Any) -> NDArray:
        totals = np.bincount(rows["trial"], values, self.trials)
        counts = np.bincount(rows["trial"], minlength=self.trials)
        with np.errstate(invalid="ignore"):  # a small sample may hold nothing but outages
            return self._weights @ totals / (self._weights @ counts)

    def error(self, method: str, metric: str = "mse", **where: Any) -> NDArray:
        """The mean error in dB, outages included."""
        rows = self.rows(method, **where)
        return decibels(self.mean(rows, rows[metric]))

    def clean_error(self, method: str, metric: str = "mse", **where: Any) -> NDArray:
        """The mean error in dB, outages removed."""
        rows = self.rows(method, **where).query("outage != 1")
        return decibels(self.mean(rows, rows[metric]))

    def typical_error(self, method: str, metric: str = "mse", **where: Any) -> NDArray:
        """The mean of the errors in dB, which a heavy tail does not sway."""
        rows = self.rows(method, **where)
        return self.mean(rows, decibels(rows[metric]))

    def outages(self, method: str, **where: Any) -> NDArray:
        rows = self.rows(method, **where)
        return 100 * self.mean(rows, rows["outage"])

    def iterations(self, method: str, **where: Any) -> NDArray:
        rows = self.rows(method, **where)
        return self.mean(rows, rows["iterations"])
