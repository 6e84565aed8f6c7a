import signal
import sys

import pytest

from phasepursuit._cli import progress


@pytest.mark.parametrize("terminal", [True, False])
def test_a_bar_shows_only_at_a_terminal(cli, monkeypatch, terminal):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    handler = signal.getsignal(signal.SIGINT)
    outcome = cli("bound A.npy --json")
    assert (f"0/{outcome.json['designs'][0]['signals']}" in outcome.err) == terminal
    assert signal.getsignal(signal.SIGINT) is handler
