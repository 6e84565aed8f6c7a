"""Guard the working folder against two builds at once, and against results of unknown age."""

from pathlib import Path

from filelock import FileLock, Timeout

from phasepursuit._studies.config.reading import ConfigError

_STATE = Path(".snakemake")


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
