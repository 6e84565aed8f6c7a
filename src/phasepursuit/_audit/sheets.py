"""The audit's table in words and in counts."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from phasepursuit._audit.findings import CELL, CLAIM, PROPOSITION
from phasepursuit._audit.verdicts import DEPENDS, NOT_REPRODUCED, REPRODUCED, UNDECIDED
from phasepursuit._plots import markup

VERDICTS = {
    REPRODUCED: "Reproduced",
    NOT_REPRODUCED: "Not reproduced",
    DEPENDS: "Depends on a choice",
    UNDECIDED: "Undecided",
}
_LEGEND = (
    "A row is one sentence of the paper, or one distinct cell of its tables. Its value is that of "
    "the strict reading's least favourable part, and its criterion is ours. audit-parts.csv has "
    "every part."
)


class Count(NamedTuple):
    name: str
    total: int
    by_verdict: list[int]


def counts(findings: pd.DataFrame) -> list[Count]:
    audited, shipped = findings[findings["kind"] == CELL][["trials", "shipped_trials"]].max()
    counted = []
    for name, kind, column in (
        ("Claims, read strictly", CLAIM, "verdict"),
        ("Claims, read leniently", CLAIM, "lenient_verdict"),
        (f"Table cells, on the audit's {audited:,.0f} trials", CELL, "verdict"),
        (
            f"Table cells, on the {shipped:,.0f} of our own tables",
            CELL,
            "shipped_verdict",
        ),
        ("Propositions, as printed", PROPOSITION, "verdict"),
        ("Propositions, once repaired", PROPOSITION, "lenient_verdict"),
    ):
        verdicts = findings[column][findings["kind"] == kind]
        by_verdict = [int(verdicts.str.startswith(verdict).sum()) for verdict in VERDICTS]
        counted.append(Count(name, len(verdicts), by_verdict))
    return counted


def counts_in_markdown(findings: pd.DataFrame) -> str:
    cells = [["", "All", *VERDICTS.values()]]
    cells += [[name, *map(str, [total, *each])] for name, total, each in counts(findings)]
    return markup.markdown_table("", cells).lstrip()


def markdown(findings: pd.DataFrame, note: str) -> str:
    cells = [["Place", "Statement", "Strictly", "Leniently", "Measure", "Criterion", "Paper"]]
    cells[0] += ["Ours (95% interval)", "Trials", "Notes"]
    for row in findings.itertuples():
        said = [row.place, row.statement, row.verdict, row.lenient_verdict]
        measure = f"{row.measure}; {row.setting}" if row.measure else ""
        ours = (
            [with_interval(row.value, row.low, row.high), f"{row.trials:,.0f}"]
            if measure
            else ["", ""]
        )
        notes = [
            row.detail,
            row.lenient_reading and f"The lenient reading: {row.lenient_reading}",
            row.shipped_verdict and f"On our own table's trials: {row.shipped_verdict}.",
            *(row.moved_by, row.own_tables, row.comment),
        ]
        compared = [minus(row.criterion), minus(row.paper), *ours]
        cells.append([*said, measure, *compared, " ".join(filter(None, notes))])
    caption = ". ".join(filter(None, (note, _LEGEND)))
    return f"{counts_in_markdown(findings)}\n{markup.markdown_table(caption, cells)}"


def with_interval(value: float, low: float, high: float) -> str:
    """With as many decimals as it takes to tell the ends apart."""
    if np.isnan(value):
        return "no value"
    if not high - low > 1e-3:  # there is no interval, or the value is exact
        return minus(f"{round(value, 2) + 0.0:.2f}")
    decimals = 2 if high - low > 0.03 else 3
    texts = (f"{round(each, decimals) + 0.0:.{decimals}f}" for each in (value, low, high))
    return minus("{} ({}, {})".format(*texts))


def minus(numbers: str) -> str:
    return numbers.replace("-", "−")
