"""Run the first block of each of the audit's studies afresh, and compare it with the kept tallies.

That is a hundredth of the audit's trials, and ties the kept evidence to today's code and studies.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from phasepursuit._audit import experiments, tallies
from phasepursuit._audit.planning import TALLIES
from phasepursuit._studies.artifacts import read_arrays, write_arrays
from phasepursuit._studies.plan import Plan
from phasepursuit._studies.stages import crb, estimates, generate, scores

_ROUNDING = 0.005
_STEPS = 0.3  # rounding moves the step at which B-FPP comes to rest, at 0 dB by 15%


def first_blocks(plan: Plan) -> pd.DataFrame:
    settings, tables = plan.job(TALLIES)[1]["settings"], []
    for name, study in settings["studies"].items():
        rows = _scores(plan, study["scores"], _first_block(study["trials"]))
        tables.append(tallies.condense(name, tallies.runs_of(rows, study), study["trials"]))
    trials, seed = (settings["experiments"][key] for key in ("trials", "seed"))
    for name in experiments.EXPERIMENTS:
        runs = experiments.runs(name, _first_block(trials), seed)
        tables.append(tallies.condense(name, runs, trials))
    return pd.concat(tables)


def _first_block(trials: int) -> int:
    return int(np.count_nonzero(tallies.blocks_of(trials) == 0))


def _scores(plan: Plan, path: str, trials: int) -> pd.DataFrame:
    """The planned jobs behind the scores, on the first trials only."""

    def settings_of(file: str) -> dict[str, Any]:
        return plan.job(file)[1]["settings"]

    with TemporaryDirectory() as folder:
        series = []
        for planned in settings_of(path)["series"]:
            drawn, solved = planned["files"][0]
            files = [Path(folder, name.replace("/", "-")) for name in (drawn, solved)]
            if not files[0].exists():
                write_arrays(
                    files[0], generate.generate_batch(settings_of(drawn) | {"stop": trials}), {}
                )
            batch, run = read_arrays(files[0])[0], settings_of(solved)
            write_arrays(
                files[1], estimates.solve_batch(batch, run) if run else crb.bound_batch(batch), {}
            )
            series.append(planned | {"files": [files]})
        return scores.score(settings_of(path) | {"series": series})


def differences(kept: pd.DataFrame, fresh: pd.DataFrame) -> Iterator[str]:
    keys, block = [*tallies.KEYS, "trials"], tallies.SUMS[0]
    both = pd.merge(
        kept[[*keys, block]], fresh[[*keys, block]], "outer", keys, suffixes=("", "_now")
    )
    for row in both.to_dict("records"):
        was, now = row[block], row[f"{block}_now"]
        place = " ".join(f"{key}={row[key]}" for key in keys if row[key])
        allowed = _STEPS if row["tally"] == "steps" else _ROUNDING
        if np.isnan([was, now]).any():
            yield f"{place}: this row is {'new' if np.isnan(was) else 'gone'}."
        elif not _is_chaotic(row) and not np.isclose(was, now, rtol=allowed, atol=1e-9):
            yield f"{place}: the first block moved from {was:.5g} to {now:.5g}."


def _is_chaotic(row: dict[Any, Any]) -> bool:
    """Where WF's step is too long. `chaos.py` guards it there."""
    longer = row["method"] in ("wf-medium", "wf-long")
    return longer or (row["method"] == "wf" and "design=gaussian" in row["case"])
