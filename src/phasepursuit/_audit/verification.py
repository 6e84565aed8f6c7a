"""All that `snakemake verify` compares with figures/reference/: a line for each difference."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from phasepursuit._audit import chaos, planning, sheets, spot_check, table, tallies
from phasepursuit._audit.planning import AUDIT, FIG_6, PARTS, TALLIES, WF_TRIALS
from phasepursuit._studies.plan import Plan


def of_audit(plan: Plan) -> Iterator[str]:
    yield from _of_wirtinger_flow()
    kept = planning.kept_path(TALLIES)
    for line in spot_check.differences(tallies.read(kept), spot_check.first_blocks(plan)):
        yield f"{kept}: {line}"
    yield from of_verdicts(table.audit(kept, plan.job(AUDIT)[1]["settings"]))


def _of_wirtinger_flow() -> Iterator[str]:
    trials = []
    for place in (planning.kept_path, str):
        if not Path(place(WF_TRIALS)).is_file():
            yield f"there is no {place(WF_TRIALS)}."
            return
        trials.append(pd.read_csv(place(WF_TRIALS)))
        for line in chaos.unexplained(pd.read_csv(place(FIG_6)), trials[-1]):
            yield f"{place(FIG_6)}: {line}"
    yield from (f"{WF_TRIALS}: {line}" for line in chaos.differences(*trials))


def of_verdicts(fresh: table.Audit) -> Iterator[str]:
    """The kept audit must be what today's claims and rules make of the kept tallies."""
    for path, rows in zip((AUDIT, PARTS), fresh, strict=True):
        kept = planning.kept_path(path)
        yield from (f"{kept}: {line}" for line in _changed_cells(table.read(kept), rows))
    sheet = Path(planning.kept_path(AUDIT)).with_suffix(".md")
    if sheet.read_text("utf-8") != sheets.markdown(table.read(planning.kept_path(AUDIT)), ""):
        yield f"{sheet}: it does not say what audit.csv does."


def _changed_cells(kept: pd.DataFrame, fresh: pd.DataFrame) -> Iterator[str]:
    if list(kept) != list(fresh) or list(kept["id"]) != list(fresh["id"]):
        yield "its rows or columns are not those that the audit now has."
        return
    for column in kept:
        was, now = kept[column], fresh[column]
        if pd.api.types.is_numeric_dtype(was):
            same = np.isclose(was, now.astype(float), rtol=1e-4, atol=1e-6, equal_nan=True)
        else:
            same = was == now.fillna("")
        for row in np.flatnonzero(~same):
            yield f"id={kept['id'][row]}: {column} is {was[row]}, but the tallies give {now[row]}."
