"""A build that is stopped, and folders that cannot be written or locked."""

import errno
import signal
import subprocess
import sys

import pytest

from phasepursuit._cli.main import main

pytestmark = pytest.mark.xdist_group("mishaps")

STUDY = """
length: 4
measurements: 24
snr_db: 30
trials: 1
methods:
  mine: {function: mine.py:solve}
"""
# Ctrl-C goes to every process of the build. This job would then go on for ever, with a file open.
INTERRUPTS = """
import os, pathlib, signal, time

def solve(A, y):
    pathlib.Path("results/.cut.1.partial.npz").touch()
    os.killpg(0, signal.SIGINT)
    time.sleep(1000)
"""
TERMINATES = """
import os, signal

def solve(A, y):
    os.kill(os.getpgrp(), signal.SIGTERM)
    return A.conj().T @ y
"""


@pytest.mark.parametrize(
    ("method", "status"),
    [(INTERRUPTS, -signal.SIGINT), (TERMINATES, 128 + signal.SIGTERM)],
    ids=["Ctrl-C", "terminate"],
)
def test_a_build_that_is_stopped_has_not_failed(new_project, method, status):
    project = new_project(mine=STUDY)
    (project.folder / "config/paper/mine.py").write_text(method)
    text = project.snakemake("results/mine/scores/all.csv", "--cores", "2", succeeds=False)
    assert text.endswith("Finished jobs are kept, and the same command resumes it.\n")
    assert not any(word in text.lower() for word in ("error", "fail", "traceback"))
    assert project.status == status
    assert (project.folder / "results/mine/all/trials/0000-0000.npz").exists()
    assert not list(project.folder.glob("results/**/.*partial*"))


def test_a_working_folder_that_cannot_be_written_gets_a_message(monkeypatch, capsys):
    monkeypatch.setattr("os.access", lambda *_: False)  # root may write anywhere
    assert main(["build", "--dry-run"]) == 2
    assert "cannot be written. Build in another folder" in capsys.readouterr().err


HOLDS_THE_FOLDER = """
import fcntl, sys
def flock(*arguments):
    raise OSError({code}, "no locks here")
if {code}:
    fcntl.flock = flock
from phasepursuit._studies import workspace
workspace.lock()
print("held", flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize("code", [0, errno.ENOSYS, errno.ENOLCK])
def test_with_or_without_flock_one_build_holds_the_folder_until_it_is_killed(tmp_path, code):
    (tmp_path / ".snakemake").mkdir()
    (tmp_path / ".snakemake/build.lock").touch()  # as an earlier build leaves it
    command = [sys.executable, "-c", HOLDS_THE_FOLDER.format(code=code)]

    def another():
        return subprocess.run(command, cwd=tmp_path, input="", capture_output=True, text=True)

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as first:
        assert first.stdout.readline() == b"held\n"
        assert "Another build is running" in another().stderr
        first.kill()
    after = another()
    assert (after.stdout, after.stderr) == ("held\n", "")
