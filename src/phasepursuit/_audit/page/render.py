"""Put a page together. It holds its pictures, data, style and script, and so needs no network."""

import json
import shlex
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from phasepursuit._audit import sheets, table
from phasepursuit._audit.page import board, exhibits, verdict_lists, words

TEMPLATES = Path(__file__).parent / "templates"
_QUICK = "QUICK LOOK"


def render(settings: dict[str, Any]) -> str:
    """`planning.py` makes the settings."""
    flags = _config_flags(settings["config"])
    shown = [exhibits.describe(planned, flags) for planned in settings["exhibits"]]
    shown.sort(key=lambda each: each["label"] if each["group"] == "paper" else "~")
    audit = None
    if settings["audit"]:
        audit = verdict_lists.describe(table.Audit(*map(table.read, settings["audit"])))
        audit["downloads"] = [exhibits.download(path) for path in settings["audit"]]
    notes = dict.fromkeys(part for note in settings["notes"] for part in note.split("; ") if part)
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
    )
    environment.filters["minus"] = sheets.minus
    return environment.get_template("page.html.j2").render(
        title=settings["title"],
        kept=settings["kept"],
        audit=audit,
        exhibits=shown,
        anchors={each["label"]: each["id"] for each in shown},
        board=settings["ranking"] and board.describe(settings["ranking"], settings["exhibits"]),
        quick=any(note.startswith(_QUICK) for note in notes),
        notes=[note for note in notes if not note.startswith(_QUICK)],
        command=f"snakemake {settings['path']}{flags}",
        glossary=words.glossary(bool(audit), {name for each in shown for name in each["methods"]}),
    )


def _config_flags(config: dict[str, Any]) -> str:
    def text(value: Any) -> str:
        one = value[0] if isinstance(value, list) and len(value) == 1 else value
        return json.dumps(one) if isinstance(one, list) else str(one)

    pairs = [shlex.quote(f"{key}={text(value)}") for key, value in config.items()]
    return " ".join(["", "--config", *pairs]) if pairs else ""
