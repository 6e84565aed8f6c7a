"""The audit's part of a page: its counts, and each finding with its checks."""

from typing import Any

import pandas as pd

from phasepursuit._audit import sheets, table
from phasepursuit._audit.findings import REMARK
from phasepursuit._audit.verdicts import FEWEST_TRIALS

_LISTED = 6  # of a check's parts, the least favourable; audit-parts.csv has them all


def describe(audit: table.Audit) -> dict[str, Any]:
    parts = dict(list(audit.parts.groupby("id")))
    findings = [_finding(row, parts.get(row["id"])) for row in audit.findings.to_dict("records")]
    return {
        "findings": findings,
        "counts": sheets.counts(audit.findings),
        "verdicts": sheets.VERDICTS,
    }


def _finding(row: dict[Any, Any], parts: pd.DataFrame | None) -> dict[str, Any]:
    checks: dict[str, list[dict[str, Any]]] = {table.STRICT: [], table.LENIENT: []}
    keys = ["reading", "setting", "measure", "criterion"]
    for _, rows in parts.groupby(keys, sort=False) if parts is not None else ():
        check = _check(rows, len(rows) if row["kind"] == REMARK else _LISTED)
        check["repeats"] = check | {"repeats": False} in checks[table.STRICT]
        checks[rows["reading"].iloc[0]].append(check)
    return row | {"figures": row["source"].split(", ")[1:] or [row["source"]], "checks": checks}


def _check(rows: pd.DataFrame, listed: int) -> dict[str, Any]:
    first, shown = rows.iloc[0], rows[:listed].to_dict("records")
    return {
        **{name: first[name] for name in ("setting", "measure", "criterion")},
        "count": len(rows),
        "outcomes": table.in_words(list(rows["verdict"])),
        "too_few": bool((rows["trials"] < FEWEST_TRIALS).all()),
        "parts": [
            {
                "name": part["part"] or "The measure",
                "ours": sheets.with_interval(part["value"], part["low"], part["high"]),
                "paper": part["paper"] or _printed(part),
                "verdict": part["verdict"],
                "trials": f"{part['trials']:,.0f}",
            }
            for part in shown
        ],
    }


def _printed(part: dict[Any, Any]) -> str:
    return f"{part['printed']:.2f} ({part['own_tables']})" if part["own_tables"] else ""
