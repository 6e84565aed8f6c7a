"""The files kept in figures/reference/, each with a record that stands without results/."""

import shutil
from pathlib import Path

from phasepursuit._studies import provenance
from phasepursuit._studies.artifacts import DamagedError, file_checksum, recorded_file

FOLDER = Path("figures/reference")


def kept_path(path: str, folder: Path = FOLDER) -> Path:
    return folder / Path(path).relative_to("figures")


def keep(path: str) -> None:
    """Copy a built file into the reference. Keep a CSV before what is drawn from it."""
    chain = provenance.trace(Path(path))
    if not chain.records:
        raise DamagedError(chain.problems[0])
    record, *behind = chain.records.values()
    inputs = record["inputs"]
    if all(_is_kept(name, checksum) for name, checksum in inputs.items()):
        record["inputs"] = {kept_path(name).as_posix(): inputs[name] for name in inputs}
    else:  # the files behind it are not kept, so its record tells of them
        code = {name: checksum for each in behind for name, checksum in each["code"].items()}
        record["code"] = dict(sorted((code | record["code"]).items()))
        record |= {"inputs": {}, "made_from": provenance.sources(behind)}
    with recorded_file(kept_path(path), record | {"path": kept_path(path).as_posix()}) as copy:
        shutil.copyfile(path, copy)


def _is_kept(path: str, checksum: str) -> bool:
    copy = kept_path(path) if Path(path).is_relative_to("figures") else None
    return copy is not None and copy.is_file() and file_checksum(copy) == checksum
