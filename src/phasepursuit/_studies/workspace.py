"""Make the working folder safe: from odd paths, results of unknown age, and a second build."""

import os
import shlex
import sys
from pathlib import Path

from filelock import FileLock, Timeout

from phasepursuit._studies.config.reading import ConfigError

_STATE = Path(".snakemake")


def allow_spaces() -> None:
    """Snakemake puts the interpreter's path into shell commands unquoted; have it found by name."""
    python = Path(sys.executable)
    if shlex.quote(python.as_posix()) != python.as_posix():
        os.environ["PATH"] = os.pathsep.join([str(python.parent), os.environ.get("PATH", "")])
        sys.executable = python.name


def memory_marker() -> str:
    """A file as old as Snakemake's memory of recipes, for the first stage to take as an input.

    Without that memory, Snakemake would trust any result that exists. If .snakemake is deleted,
    or results arrive without it, the marker is newer than they are and all is built again.
    """
    marker = _STATE / "remembered-since"
    if not marker.exists():
        _STATE.mkdir(exist_ok=True)
        marker.touch()
    return marker.as_posix()


def lock() -> FileLock:
    """Hold the folder until this process ends. Unlike Snakemake's lock, a kill releases it."""
    held = FileLock(_STATE / "build.lock", thread_local=False)
    try:
        held.acquire(blocking=False)
    except Timeout:
        raise ConfigError("Another build is running in this folder; wait for it.") from None
    return held
