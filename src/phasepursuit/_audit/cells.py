"""Each cell of Tables I and II against ours, allowing for the sampling error of both."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from phasepursuit._audit.evidence import Evidence
from phasepursuit._audit.verdicts import Finding, agreement
from phasepursuit._plots import labels
from phasepursuit._studies.stages import intervals
from phasepursuit._studies.stages.intervals import Interval

_LABELS = {"labels": {"wf-scaled": "WF with the scaled step"}}


def findings(tables: Evidence, settings: dict[str, Any]) -> Iterator[Finding]:
    paper_trials = settings["paper_trials"]["tables"]
    for source, name, measure, compare in (
        ("Table I", "table1", "MSE without outages (dB)", _compare_errors),
        ("Table II", "table2", "Outages (%)", _compare_outages),
    ):
        for cell in settings["published"][name]:
            columns = {key: values[0] for key, values in cell["where"].items()}
            for method in ["wf", "wf-scaled"] if columns["method"] == "wf" else [columns["method"]]:
                named = columns | {"method": method}
                ours, chance = compare(tables.rows(**named), cell["value"], paper_trials)
                judge = partial(agreement, chance, tables.trials, paper_trials)
                statement, paper = labels.describe(named, _LABELS), f"{cell['value']:g}"
                kind = f"{source}, with another step" if method == "wf-scaled" else source
                yield Finding(kind, statement, measure, paper, ours, tables.trials, judge)


def _compare_errors(rows: pd.DataFrame, paper: float, paper_trials: int) -> tuple[Interval, float]:
    """The paper gives no spread, so its error is taken as ours would be at its trial count."""
    errors = rows.query("outage != 1")["mse"].to_numpy()
    ours = intervals.mean_in_decibels(errors)
    if errors.size < 2:
        return ours, np.nan
    error = 10 / np.log(10) * stats.sem(errors) / errors.mean()
    both = error * np.sqrt(1 + len(rows) / paper_trials)
    return ours, 2 * stats.t.sf(abs(ours.value - paper) / both, errors.size - 1)


def _compare_outages(rows: pd.DataFrame, paper: float, paper_trials: int) -> tuple[Interval, float]:
    ours, theirs = int(rows["outage"].sum()), round(paper / 100 * paper_trials)
    counts = [[ours, len(rows) - ours], [theirs, paper_trials - theirs]]
    return intervals.percentage(rows["outage"].to_numpy()), stats.fisher_exact(counts).pvalue
