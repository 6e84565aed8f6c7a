"""Ctrl-C, or a request to terminate, stops a build. Snakemake would report either as a failure."""

import logging
import signal
import sys
from contextlib import suppress
from types import FrameType
from typing import Any

import psutil

# For the shell of each job. Interrupted while it imports, a job could only print a traceback, so
# jobs take no notice of Ctrl-C, and the build ends them. The rest is Snakemake's own prefix.
JOB_PREFIX = "set -euo pipefail; trap '' INT; "


class Stopper(logging.Filter):
    """Once it is signalled, it ends the jobs, and as a filter holds back the reports of that."""

    signal: int | None = None

    def listen(self) -> None:
        if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as it is in the background
            signal.signal(signal.SIGINT, self._interrupt)
        if callable(finish_running_jobs := signal.getsignal(signal.SIGTERM)):  # Snakemake's

            def terminate(number: int, frame: FrameType | None) -> None:
                self.signal = number
                finish_running_jobs(number, frame)

            signal.signal(signal.SIGTERM, terminate)

    def filter(self, record: logging.LogRecord) -> bool:
        return self.signal is None

    def exit(self) -> None:
        """With the status that a shell expects of that signal."""
        if self.signal == signal.SIGINT:
            raise KeyboardInterrupt
        sys.exit(128 + signal.SIGTERM)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        self.signal = number
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                process.terminate()
        raise KeyboardInterrupt


def hide_traceback_of_ctrl_c() -> None:
    usual = sys.excepthook

    def report(kind: type[BaseException], *details: Any) -> None:
        if not issubclass(kind, KeyboardInterrupt):
            usual(kind, *details)

    sys.excepthook = report
