"""Guard WF's curves in Fig. 6, which another processor's rounding can move by decibels.

The published step is too long for Gaussian designs, so some trials are chaotic, and those few set
the mean. The others are not. So every trial is kept: the curves must follow from them exactly,
most of them must come out the same, and the rest must differ only by chance.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from phasepursuit._studies.names import ABOVE_BOUND, BOUND
from phasepursuit._studies.stages import intervals
from phasepursuit._studies.stages.scores import FAILURES

DIGITS = 7
_METRICS = ["amplitude", "phase"]
_SAME = 1e-3  # in dB
_FEWEST_SAME = 0.9  # at any SNR; other rounding leaves 97% or more
_RISK = 1e-4


def trials_of(scores: pd.DataFrame) -> pd.DataFrame:
    rows = scores[scores["method"] == "wf"]
    failed = 1 * rows["status"].isin(FAILURES)
    return rows[["snr_db", "trial", *_METRICS, "outage"]].assign(failed=failed)


def unexplained(curves: pd.DataFrame, trials: pd.DataFrame) -> Iterator[str]:
    """A line for each of WF's numbers that its trials do not give."""
    bounds = curves[curves["method"] == BOUND].set_index(["snr_db", "metric"])["value"]
    for row in curves[curves["method"] == "wf"].to_dict("records"):
        own = trials[trials["snr_db"] == row["snr_db"]]
        mean = intervals.mean_in_decibels(own[row["metric"]].to_numpy())
        over_bound = np.subtract(mean, bounds[row["snr_db"], row["metric"]])
        given = mean._asdict() | dict(zip(ABOVE_BOUND, over_bound, strict=True))
        given |= {"outages": own["outage"].sum(), "failures": own["failed"].sum()}
        for name, value in given.items():
            if not abs(row[name] - value) <= _SAME:
                place = f"method=wf snr_db={row['snr_db']:g} metric={row['metric']}"
                yield f"{place}: {name} is {row[name]:.7g}, but its trials give {value:.7g}."


def differences(kept: pd.DataFrame, fresh: pd.DataFrame) -> Iterator[str]:
    if not np.array_equal(kept[["snr_db", "trial"]], fresh[["snr_db", "trial"]]):
        yield "these are not the trials of the reference."
        return
    moves = pd.DataFrame(intervals.decibels(fresh[_METRICS] / kept[_METRICS]))
    same = (moves.abs() <= _SAME).all(axis="columns")
    for snr, share in same.groupby(kept["snr_db"]).mean().items():
        if share < _FEWEST_SAME:
            yield f"snr_db={snr:g}: only {share:.0%} of WF's trials came out as before."
    for metric in _METRICS:
        changed = moves[metric][~same]
        if changed.any() and stats.wilcoxon(changed).pvalue < _RISK:
            yield f"metric={metric}: WF's chaotic trials moved one way, by {changed.mean():.2g} dB."
