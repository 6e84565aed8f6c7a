"""Follow an artifact's inputs back to the trials, checking every file on the way."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from phasepursuit._studies import fingerprint
from phasepursuit._studies.artifacts import DamagedError, Record, file_checksum, read_record


@dataclass
class Chain:
    records: dict[str, Record] = field(default_factory=dict)  # by path, nearest first
    problems: list[str] = field(default_factory=list)
    edited: list[str] = field(default_factory=list)  # code, and a study's own data files


def working_folder(path: Path, record: Record) -> Path:
    """The folder that a record's paths are relative to, wherever it has been moved as a whole."""
    return Path(os.path.normpath(path.joinpath(*[".."] * len(Path(record["path"]).parts))))


def trace(path: Path) -> Chain:
    chain = Chain()
    try:
        first = read_record(path)
    except DamagedError as error:
        chain.problems.append(str(error))
        return chain
    root = working_folder(path, first)
    chain.records[first["path"]] = first
    waiting, checksums = [first], {}
    for record in waiting:  # it grows as we go
        for name, expected in record["inputs"].items():
            if name not in checksums:
                checksums[name] = _visit(root / name, name, chain, waiting)
            if checksums[name] not in (expected, None):
                chain.problems.append(
                    f"{record['path']} was made from another {name} than is here."
                )
    hashes = {item for record in waiting for item in record["code"].items()}
    points = [point for record in waiting for point in record["settings"].get("points", [])]
    hashes |= {(it["file"], it["sha256"]) for point in points for it in point["files"].values()}
    chain.edited = fingerprint.changed_files(hashes, root)
    return chain


def _visit(path: Path, name: str, chain: Chain, waiting: list[Record]) -> str | None:
    """The file's checksum, or None if it has a problem of its own."""
    try:
        chain.records[name] = read_record(path)
    except FileNotFoundError:
        chain.problems.append(f"{path} is missing.")
    except ValueError as error:
        chain.problems.append(str(error))
    else:
        waiting.append(chain.records[name])
        return file_checksum(path)
    return None
