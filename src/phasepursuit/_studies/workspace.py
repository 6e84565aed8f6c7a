"""Make the working folder ready: for odd paths and homes, for conda, and against a second build."""

import atexit
import multiprocessing
import os
import shlex
import sys
import tempfile
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from phasepursuit._studies.config.reading import ConfigError
from phasepursuit._studies.home import PACKAGE


def allow_spaces() -> None:
    """Snakemake puts the interpreter's path into shell commands unquoted; have it found by name."""
    python = Path(sys.executable)
    if shlex.quote(python.as_posix()) != python.as_posix():
        os.environ["PATH"] = os.pathsep.join([str(python.parent), os.environ.get("PATH", "")])
        multiprocessing.set_executable(sys.executable)  # which does not search PATH
        sys.executable = python.name


def share_library() -> None:
    """Let jobs in a conda environment import this very library, and nothing that lies beside it."""
    link = Path(".snakemake/library", PACKAGE.name).absolute()
    if link.resolve() != PACKAGE:
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(PACKAGE)
    os.environ["PYTHONPATH"] = str(link.parent)


def stand_in_for_home() -> None:
    """Where the home folder cannot be written, keep the jobs' caches in the working folder.

    Otherwise each job would warn, list the fonts anew, and perhaps compile its kernels anew.
    """
    usual = {"XDG_CACHE_HOME": ".cache", "XDG_CONFIG_HOME": ".config", "IPYTHONDIR": ".ipython"}
    for variable, name in usual.items():
        if not _can_be_written(os.environ.get(variable) or os.path.expanduser(f"~/{name}")):  # noqa: PTH111
            os.environ[variable] = str(Path(".snakemake/home", name).absolute())


def _can_be_written(folder: str) -> bool:
    places = Path(folder), *Path(folder).parents
    nearest = next(place for place in places if os.path.lexists(place))
    return nearest.is_absolute() and os.access(nearest, os.W_OK) and nearest.is_dir()


def lock() -> None:
    """Hold the folder until this process ends. Unlike Snakemake's lock, a kill releases it."""
    words = "Another build is running in this folder; wait for it."
    if _has_flock():
        held: BaseFileLock = FileLock(".snakemake/build.lock", thread_local=False)
    else:  # a file that names its process, which only the same machine can find to have ended
        held = SoftFileLock(".snakemake/build.pid", thread_local=False)
        words += f" If it was killed on another machine, delete {held.lock_file}."
    try:
        held.acquire(timeout=0.2)
    except Timeout:
        raise ConfigError(words) from None
    atexit.register(held.release)


def _has_flock() -> bool:
    """Some network file systems have not, and each refuses with an error of its own."""
    if sys.platform == "win32":
        return True  # or its like
    import fcntl

    with tempfile.TemporaryFile(dir=".snakemake") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def remove_partial_files() -> None:
    """Those of jobs that were ended as they wrote."""
    for folder in ("figures", "results"):
        for file in Path(folder).rglob(".*.partial.*"):
            file.unlink(missing_ok=True)
