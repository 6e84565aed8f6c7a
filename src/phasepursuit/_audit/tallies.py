"""Condense a study's trials into sums over blocks of them, which is all that a verdict needs.

The audit's million solves become one small table. Blocks are independent, and all runs of a study
share them, so resampling blocks gives the same paired intervals as resampling trials.
"""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from phasepursuit._studies import csv_files
from phasepursuit._studies.names import BOUND, cell
from phasepursuit._studies.stages.intervals import decibels
from phasepursuit._studies.stages.scores import FAILURES

BLOCKS = 100
DIGITS = 5
KEYS = ["study", "method", "init", "case", "tally"]
SUMS = [f"block_{block}" for block in range(BLOCKS)]

RANK_ONE = 1e-3  # the largest λ₂/λ₁ that counts as zero; the solver's own gap leaves about 1e-6


class Run(NamedTuple):
    """One method in one setting, with a value of each tally for every trial, in order."""

    method: str
    init: str
    case: dict[str, Any]
    tallies: Mapping[str, ArrayLike]


def runs_of(scores: pd.DataFrame, study: dict[str, Any]) -> Iterator[Run]:
    """`study` has the `keys` and the `sweep` of the scores, and its `constant` settings."""
    for columns, rows in csv_files.groups(scores, [*study["keys"], *study["sweep"]]):
        method, init = columns.pop("method"), columns.pop("init")
        tallies = _of_bound(rows) if method == BOUND else _of_method(rows)
        tallies["clean_mse_squared"] = tallies["clean_mse"] ** 2
        known = {name: values for name, values in tallies.items() if values.notna().any()}
        yield Run(method, init, study["constant"] | columns, known)


def _of_bound(rows: pd.DataFrame) -> dict[str, pd.Series]:
    tallies = {
        "clean_mse": rows["mse"],
        "outage_mse": 0 * rows["trial"],
        "outage": 0 * rows["trial"],
    }
    tallies |= {name: rows[name] for name in ("amplitude", "phase", "frequency")}
    # At M = 2N a bound has no finite mean, but its logarithm has.
    return tallies | {f"{name}_db": decibels(rows[name]) for name in ("mse", "amplitude", "phase")}


def _of_method(rows: pd.DataFrame) -> dict[str, pd.Series]:
    outage, ratio = rows["outage"] == 1, rows["eigenvalue_ratio"]
    miss = 1000 * np.sqrt(rows["frequency"]) / np.pi
    return {
        "outage": rows["outage"],
        "failed": rows["status"].isin(FAILURES),
        "clean_mse": rows["mse"].mask(outage, 0),
        "outage_mse": rows["mse"].where(outage, 0),
        "amplitude": rows["amplitude"],
        "phase": rows["phase"],
        "steps": rows["iterations"],
        "higher_rank": (1.0 * (ratio > RANK_ONE)).where(ratio.notna()),
        "found": rows["found"],
        "miss_when_found": miss * rows["found"],  # in 0.001π
    }


def condense(study: str, runs: Iterable[Run], trials: int) -> pd.DataFrame:
    """A row for each run and tally. The runs may hold only the first of the study's `trials`."""
    block_of, rows = blocks_of(trials), []
    for run in runs:
        case = "; ".join(f"{key}={cell(value)}" for key, value in sorted(run.case.items()))
        for tally, given in run.tallies.items():
            values = np.nan_to_num(np.asarray(given, float), posinf=np.inf, neginf=-np.inf)
            sums = np.bincount(block_of[: values.size], values)
            names = dict(zip(KEYS, (study, run.method, run.init, case, tally), strict=True))
            rows.append(names | {"trials": trials} | dict(zip(SUMS, sums, strict=False)))
    return pd.DataFrame(rows)


def blocks_of(trials: int) -> np.ndarray:
    """The block of each trial. A study with few trials has one in each."""
    return np.arange(trials) * min(BLOCKS, trials) // trials


def read(path: str | Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=dict.fromkeys(KEYS, str)).fillna(dict.fromkeys(KEYS, ""))
