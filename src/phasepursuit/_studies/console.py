"""What a build prints: its progress, its failures, and where the results are.

Snakemake's own account of every job still goes to .snakemake/log/.
"""

import logging
import sys
import time
from collections.abc import Callable, Iterable
from os.path import commonpath
from typing import Any, Literal

from tqdm import tqdm

_ROUTINE = ("workflow_started", "resources_info")
_ROUTINE_WORDS = ("Building DAG", "Using shell", "Conda environments: ignored")
_LINES = 10  # of progress, where there is no terminal to hold a bar


class Console(logging.Filter):
    """Stands in for Snakemake's routine messages. Warnings and errors pass."""

    def __init__(self, closing: Callable[[], str]) -> None:
        super().__init__()
        self._closing = closing
        self._bar: tqdm | None = None
        self._start, self._shown = time.monotonic(), 0

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            if self._bar is not None:
                self._bar.clear()
            return True
        event, facts = str(getattr(record, "event", "")).lower(), vars(record)
        if event == "run_info":
            self._begin(facts["stats"])
        elif event == "progress":
            self._advance(facts["done"], facts["total"])
        elif record.getMessage().startswith("Nothing to be done"):
            _say(f"Nothing to be done. {self._closing()}")
        elif self._bar is None:
            return event not in _ROUTINE and not record.getMessage().startswith(_ROUTINE_WORDS)
        return False

    def finish(self, outcome: Literal["done", "stopped", "failed"], log: Any) -> None:
        if self._bar is None:  # --quiet or --verbose
            return
        self._bar.close()
        if outcome == "done":
            _say(f"Done in {self._elapsed()}. {self._closing()}")
        elif outcome == "stopped":
            _say("The build was stopped. Finished jobs are kept, and the same command resumes it.")
        else:
            _say(f"The build failed; the cause is above. Finished jobs are kept. Log: {log}")

    def _begin(self, counts: dict[str, int]) -> None:
        rules = ", ".join(f"{count} {rule}" for rule, count in counts.items() if rule != "total")
        _say(f"Jobs to run: {rules}.")
        self._bar = tqdm(total=counts["total"], unit="job", leave=False, disable=None)

    def _advance(self, done: int, total: int) -> None:
        if self._bar is not None and not self._bar.disable:
            self._bar.update(done - self._bar.n)
        elif done < total and (share := _LINES * done // total) > self._shown:
            self._shown = share
            _say(f"{done} of {total} jobs done, {self._elapsed()}")

    def _elapsed(self) -> str:
        minutes, seconds = divmod(round(time.monotonic() - self._start), 60)
        return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


def attach(logger: logging.Logger, console: logging.Filter) -> None:
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":
            handler.addFilter(console)


def closing_words(paths: Iterable[str], notes: Iterable[str]) -> str:
    """Where the results are, and how they depart from the studies as written."""
    files = list(dict.fromkeys(paths))
    if not files:
        return ""
    place = ", ".join(files) if len(files) <= 4 else f"{commonpath(files) or '.'}/"
    departures = [*dict.fromkeys(part for note in notes for part in note.split("; ") if part)]
    if any(part.startswith("QUICK LOOK") for part in departures):
        kind = "They are a QUICK LOOK, on fewer trials than the studies ask for."
    elif departures:
        kind = f"They depart from the studies as written: {'; '.join(departures)}."
    else:
        kind = "They are the full results, not a quick look."
    return f"Results: {place}\n{kind}"


def _say(words: str) -> None:
    print(words, file=sys.stderr, flush=True)
