"""`phasepursuit inspect`: how a file of the workflow was made, and whether it is still whole."""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phasepursuit._cli.summary import counted

if TYPE_CHECKING:
    from phasepursuit._studies.provenance import Chain

_STAGES = ("generate", "solve", "bound", "score", "aggregate")


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "inspect",
        help="explain and check a figure, table or result of the workflow",
        description="Explain how FILE was made, and check every file from it back to the trials.",
    )
    parser.add_argument("file", metavar="FILE", help="any file under figures/ or results/")
    parser.add_argument("--json", action="store_true", help="print every record in full")


def run(arguments: argparse.Namespace) -> int:
    from phasepursuit._studies.provenance import trace

    chain = trace(Path(arguments.file))
    if arguments.json:
        print(json.dumps({"format_version": 1, **vars(chain)}))
    else:
        print(*_explain(chain), sep="\n")
    return 1 if chain.problems else 0


def _explain(chain: "Chain") -> Iterator[str]:
    if chain.records:
        first, *sources = chain.records.values()
        yield from _own_lines(first)
        yield from _source_lines(sources)
        yield ""
    if chain.edited:
        yield f"Edited since, so snakemake would build it again: {', '.join(chain.edited)}"
    yield from (f"PROBLEM: {problem}" for problem in chain.problems)
    if not chain.problems:
        yield f"Checked {counted(len(chain.records), 'file')}: all as written."


def _own_lines(record: dict[str, Any]) -> Iterator[str]:
    from phasepursuit._studies.artifacts import digest

    settings = record["settings"]
    facts = {
        "stage": record["stage"],
        "study": record.get("study"),
        "seed": record.get("seed"),
        "note": settings.get("note"),
        "caption": settings.get("caption"),
        "settings": _settings(record),
        "code": f"{digest(record['code'])[:16]}, over {counted(len(record['code']), 'file')}",
        "versions": ", ".join(f"{name} {it}" for name, it in record["versions"].items()),
    }
    yield f"{record['path']} (format version {record['format_version']})"
    yield from (f"  {name:<9} {fact}" for name, fact in facts.items() if fact)


def _source_lines(records: list[dict[str, Any]]) -> Iterator[str]:
    """Latest stage first, with the batches of a folder on one line."""
    groups = defaultdict(list)
    for record in records:
        path = Path(record["path"])
        groups[(path.parent if path.suffix == ".npz" else path).as_posix()].append(record)
    if groups:
        yield "\nMade from:"
    order = {stage: -place for place, stage in enumerate(_STAGES)}
    for name, batches in sorted(groups.items(), key=lambda it: order.get(it[1][0]["stage"], -9)):
        stems = [Path(record["path"]).stem for record in batches]
        span = f"/ (trials {stems[0].split('-')[0]}-{stems[-1].split('-')[-1]})"
        yield f"  {batches[0]['stage']:<9} {name}{'' if Path(name).suffix else span}"
        if words := _settings(batches[0]):
            yield f"{'':<14}{words}"


def _settings(record: dict[str, Any]) -> str:
    """The settings that a person asks about. --json has them all."""
    settings = record["settings"]
    if record["stage"] == "generate":
        values = {
            key: [point[key] for point in settings["points"]] for key in settings["points"][0]
        }
        shown = {key: it[0] if it.count(it[0]) == len(it) else it for key, it in values.items()}
        del shown["files"]
    elif record["stage"] == "solve":
        names = "method", "file", "function", "backend", "init", "grid"
        shown = {key: settings.get(key) for key in names} | settings["options"] | settings["swept"]
    else:
        shown = {key: settings.get(key) for key in ("kind", "average", "outages", "outage_db")}
    given = {key: it for key, it in shown.items() if it or type(it) in (int, float)}
    return " ".join(f"{key}={value}" for key, value in given.items())
