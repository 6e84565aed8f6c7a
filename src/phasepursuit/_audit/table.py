"""The audit as one table."""

from typing import Any

import pandas as pd

from phasepursuit._audit import cells, claims
from phasepursuit._audit.evidence import Evidence
from phasepursuit._audit.verdicts import NOT_REPRODUCED, REPRODUCED, UNDECIDED
from phasepursuit._plots import markup
from phasepursuit._studies import csv_files


def audit(settings: dict[str, Any]) -> pd.DataFrame:
    studies = {
        name: Evidence(csv_files.read(scores["path"], scores["keys"]))
        for name, scores in settings["scores"].items()
    }
    findings = [*claims.findings(studies, settings), *cells.findings(studies["tables"], settings)]
    table = pd.DataFrame(
        {
            "source": finding.source,
            "statement": finding.statement,
            "measure": finding.measure,
            "paper": finding.paper,
            **finding.ours._asdict(),
            "verdict": finding.verdict(len(findings)),
        }
        for finding in findings
    )
    return table.assign(note=settings["note"]) if settings["note"] else table


def render(table: pd.DataFrame, recipe: dict[str, Any]) -> dict[str, str]:
    """The table in each readable format, and a page of the software behind it."""
    rows = [["Source", "Statement", "Measure", "Paper", "Ours (95% interval)", "Verdict"]]
    for it in table.itertuples():
        ours = f"{it.value:.2f} ({it.low:.2f}, {it.high:.2f})".replace("-", "−")
        rows.append(
            [it.source, it.statement, it.measure, it.paper.replace("-", "−"), ours, it.verdict]
        )
    cell, varied = table["source"].str.startswith("Table"), table["source"].str.contains("step")
    caption = (
        f"The paper's claims: {_tally(table[~cell])}. "
        f"Its table cells: {_tally(table[cell & ~varied])}. "
        f"Verdicts allow for all {len(table)} comparisons, those with another step included."
    )
    if note := recipe["settings"]["note"]:
        caption = f"{note}. {caption}"
    versions = [["Package", "Version"], *map(list, recipe["versions"].items())]
    return {
        "md": markup.markdown_table(caption, rows),
        "html": markup.html_table(caption, rows),
        "versions": markup.html_table("The software that computed these results.", versions),
    }


def _tally(rows: pd.DataFrame) -> str:
    verdicts = REPRODUCED, NOT_REPRODUCED, UNDECIDED
    return ", ".join(f"{(rows['verdict'] == it).sum()} {it}" for it in verdicts)
