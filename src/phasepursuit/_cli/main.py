"""The entry point: pick a subcommand, run it, and turn whatever stops it into an exit code.

A subcommand is a module with `add_parser(subparsers)` and `run(arguments) -> int`. It returns 0
for success and 1 for a run that finished but failed, and raises for a user's mistake. All of
them are imported for `--help`, so each leaves its slow imports to `run`.
"""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

import phasepursuit

COMMANDS = (
    "solve",
    "pattern",
    "bound",
    "plan",
    "harmonics",
    "wavefront",
    "build",
    "inspect",
    "replay",
)

# The last two are what a shell reports for a process that SIGINT or SIGPIPE ended.
MISTAKE, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a legacy code page lacks σ and ω
    try:
        try:
            return _run(argv)
        finally:
            _flush()
    except BrokenPipeError:
        return PIPE_CLOSED
    except KeyboardInterrupt:
        _say("interrupted")
        return INTERRUPTED
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        _say(f"error: {_cause(error)}")
        return MISTAKE


def _run(argv: Sequence[str] | None) -> int:
    # An abbreviation that works today would stop working when a flag is added.
    new_parser: Any = partial(argparse.ArgumentParser, allow_abbrev=False)
    parser = new_parser(
        prog="phasepursuit",
        description="Recover a signal x from intensities y = |A x|^2 + noise, with error bars.",
        epilog="Exit codes: 0 success, 1 the run finished but failed, 2 a mistake in the input.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = parser.add_subparsers(
        dest="command", metavar="COMMAND", required=True, parser_class=new_parser
    )
    modules = {name: import_module(f"{__package__}.{name}") for name in COMMANDS}
    for module in modules.values():
        module.add_parser(subparsers)
    arguments = parser.parse_args(argv)
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        return modules[arguments.command].run(arguments)


class _Version(argparse.Action):
    """argparse's own action would look the version up in every run, which is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print("phasepursuit", phasepursuit.__version__)
        parser.exit()


def _flush() -> None:
    """Meet a closed pipe or a full disk here, and not again as Python exits."""
    failure = None
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
            failure = error
    if failure:
        raise failure


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    if isinstance(error, MemoryError):
        return f"out of memory. {error}"
    return str(error)


def _say(message: str) -> None:
    with suppress(OSError):  # a warning that nobody reads must not stop the result being saved
        print("phasepursuit:", *message.split(), file=sys.stderr)
