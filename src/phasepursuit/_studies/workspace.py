"""Make the working folder safe: from odd paths, and from a second build."""

import os
import shlex
import sys
from pathlib import Path

from filelock import FileLock, Timeout

from phasepursuit._studies.config.reading import ConfigError


def allow_spaces() -> None:
    """Snakemake puts the interpreter's path into shell commands unquoted; have it found by name."""
    python = Path(sys.executable)
    if shlex.quote(python.as_posix()) != python.as_posix():
        os.environ["PATH"] = os.pathsep.join([str(python.parent), os.environ.get("PATH", "")])
        sys.executable = python.name


def lock() -> FileLock:
    """Hold the folder until this process ends. Unlike Snakemake's lock, a kill releases it."""
    held = FileLock(".snakemake/build.lock", thread_local=False)
    try:
        held.acquire(blocking=False)
    except Timeout:
        raise ConfigError("Another build is running in this folder; wait for it.") from None
    return held
