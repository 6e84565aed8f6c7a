"""The audit as two tables: a row for each finding, and a row for each of their parts."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from phasepursuit._audit import claims, evidence, tallies, verdicts
from phasepursuit._audit.claims.cells import SHIPPED
from phasepursuit._audit.findings import CELL, REMARK, UNTESTED, Finding
from phasepursuit._audit.judging import Judge, Part, Verdicts
from phasepursuit._audit.verdicts import NOT_JUDGED, RISK, Agrees, Range
from phasepursuit._studies import csv_files

DIGITS = 5
STRICT, LENIENT = "strict", "lenient"
_NUMBERS = ("value", "low", "high", "trials", "printed", "shipped_value", "shipped_trials")
_VERBS = {
    verdicts.NOT_REPRODUCED: ("fails", "fail"),
    verdicts.UNDECIDED: ("is undecided", "are undecided"),
    verdicts.REPRODUCED: ("holds", "hold"),
}
_WORST_FIRST = list(_VERBS)


class Audit(NamedTuple):
    findings: pd.DataFrame
    parts: pd.DataFrame


def audit(sums: str | Path, settings: dict[str, Any]) -> Audit:
    """`sums` is the file of tallies."""
    findings = claims.findings(settings)
    judge = Judge(evidence.Evidence(tallies.read(sums)), findings)
    rows, parts = judged(findings, judge, settings["published"])
    return Audit(rows.assign(note=settings["note"]) if settings["note"] else rows, parts)


def judged(findings: list[Finding], judge: Judge, published: dict[str, Any]) -> Audit:
    rows, parts = [], []
    for finding in findings:
        own = list(_parts(finding, judge, published))
        rows.append(_row(finding, judge, own))
        parts += own
    return Audit(pd.DataFrame(rows), pd.DataFrame(parts))


def read(path: str | Path) -> pd.DataFrame:
    """Either table."""
    columns = pd.read_csv(path, nrows=0)
    return csv_files.read(path, [name for name in columns if name not in _NUMBERS])


def _parts(finding: Finding, judge: Judge, published: Any) -> Iterator[dict[str, Any]]:
    """Check by check, with the least favourable parts of each first."""
    readings = {STRICT: finding.strict, LENIENT: finding.lenient.checks if finding.lenient else []}
    for reading, checks in readings.items():
        every = judge.parts(checks)
        for check in checks:
            own = [part for part in every if part.check is check]
            for part in own if finding.kind == REMARK else sorted(own, key=_favour):
                yield {"id": finding.name, "reading": reading} | _part(part, finding, published)


def _favour(part: Part) -> tuple[int, float]:
    margin = part.check.criterion.margin(part.estimate)
    # Rounded, so that equal parts keep their order on any processor.
    return _WORST_FIRST.index(part.verdict), round(np.nan_to_num(margin), 3)


def _part(part: Part, finding: Finding, published: Any) -> dict[str, Any]:
    check, estimate, criterion = part.check, part.estimate, part.check.criterion
    value, low, high = estimate.interval(RISK)
    if not verdicts.is_measured(estimate):
        low = high = np.nan
    stated = criterion.values if isinstance(criterion, Agrees) else ()
    printed, holds = np.nan, ""
    if check.setting.printed and isinstance(criterion, Range):
        printed = evidence.printed(check.parts[part.name], published)
        if not np.isnan(printed):
            holds = "passes" if criterion.above < printed < criterion.below else "fails"
    return {
        "setting": check.setting.words,
        "measure": check.measure,
        "criterion": str(criterion),
        "part": part.name,
        "value": value,
        "low": low,
        "high": high,
        "verdict": NOT_JUDGED if finding.kind == REMARK else part.verdict,
        "study": estimate.study,
        "trials": estimate.trials,
        "paper": " or ".join(f"{each:g}" for each in stated),
        "printed": printed,
        "own_tables": holds,
    }


def _row(finding: Finding, judge: Judge, parts: list[dict[str, Any]]) -> dict[str, Any]:
    """Its numbers are those of the strict reading's least favourable part."""
    is_judged = finding.kind not in (REMARK, UNTESTED)
    ours, moved = judge.verdicts(finding) if is_judged else (Verdicts(NOT_JUDGED, NOT_JUDGED), {})
    strict = [part for part in parts if part["reading"] == STRICT]
    worst = min(strict, key=lambda part: _WORST_FIRST.index(part["verdict"])) if is_judged else {}
    shown = worst or next(iter(strict), {})
    return {
        "source": ", ".join([finding.place.section, *finding.place.figures]),
        "statement": finding.statement,
        **{name: shown.get(name) for name in ("measure", "paper", "value", "low", "high")},
        "verdict": ours.strict,
        "kind": finding.kind,
        **{name: shown.get(name) for name in ("setting", "trials")},
        "detail": _detail(strict, shown) if len(strict) > 1 else "",
        "own_tables": _own_tables(parts),
        "id": finding.name,
        "place": str(finding.place),
        **{name: shown.get(name) for name in ("criterion", "study")},
        "lenient_verdict": ours.lenient,
        "lenient_reading": finding.lenient.allows if finding.lenient else "",
        "moved_by": " ".join(_moved(words, other, finding) for words, other in moved.items()),
        "comment": finding.comment,
        **(_as_shipped(finding, judge) if finding.kind == CELL else {}),
    }


def _as_shipped(cell: Finding, judge: Judge) -> dict[str, Any]:
    (part,) = judge.parts([check._replace(setting=SHIPPED) for check in cell.strict])
    value, trials = part.estimate.value, part.estimate.trials
    return {"shipped_value": value, "shipped_trials": trials, "shipped_verdict": part.verdict}


def in_words(part_verdicts: list[str]) -> str:
    """Such as "3 fail, 1 is undecided and 12 hold"."""
    counts = Counter(part_verdicts)
    said = [
        f"{counts[name]} {verb[counts[name] > 1]}" for name, verb in _VERBS.items() if counts[name]
    ]
    return " and ".join(", ".join(said).rsplit(", ", 1))


def _detail(parts: list[dict[str, Any]], shown: dict[str, Any]) -> str:
    counts = in_words([part["verdict"] for part in parts])
    counted = f"Of {len(parts)} parts, {counts}. " if counts else ""
    return counted + (f"The value is that of: {shown['part']}." if shown["part"] else "")


def _own_tables(parts: list[dict[str, Any]]) -> str:
    failed = {part["reading"] for part in parts if part["own_tables"] == "fails"}
    if failed:
        readings = "either reading" if LENIENT in failed else "the strict reading"
        return f"The paper's own tables contradict its text, on {readings}."
    passes = any(part["own_tables"] for part in parts)
    return "The paper's own tables pass the parts that they hold." if passes else ""


def _moved(choice: str, changed: dict[str, str], finding: Finding) -> str:
    if not finding.lenient:
        return f"With {choice}: {changed[STRICT]}."
    readings = (f"{reading}ly {verdict}" for reading, verdict in changed.items())
    return f"With {choice}: {', '.join(readings)}."
