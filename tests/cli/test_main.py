import os
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import phasepursuit as pp
from phasepursuit._cli import main, solve


def python(*arguments, **keywords):
    environment = os.environ | {"PYTHONPATH": str(Path(pp.__file__).parents[1])}
    environment.pop("PYTHONUNBUFFERED", None)
    keywords = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | keywords
    return subprocess.run([sys.executable, *arguments], env=environment, check=False, **keywords)


@pytest.mark.parametrize("command", main.COMMANDS)
def test_each_command_has_help(cli, command):
    code, out, _ = cli(f"{command} --help")
    assert code == 0
    assert out.startswith(f"usage: phasepursuit {command} ")


def test_version(cli):
    assert cli("--version")[:2] == (0, f"phasepursuit {pp.__version__}\n")


def test_help_imports_nothing_slow():
    imports = python("-X", "importtime", "-m", "phasepursuit", "--help").stderr
    packages = {line.split("|")[-1].strip().split(".")[0] for line in imports.splitlines()}
    assert "phasepursuit" in packages
    assert not packages & {"scipy", "numba", "matplotlib", "h5py", "tqdm", "pandas", "cvxpy"}


def test_usage_mistakes(refusal):
    assert "COMMAND" in refusal("")
    assert "--meth" in refusal("solve A.npy y.npy --meth wf")
    assert "none.npy: No such file" in refusal("solve none.npy y.npy")
    assert "Pick the frames with a pattern" in refusal("solve . y.npy")


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (MemoryError("Unable to allocate."), 2, "error: out of memory. Unable to allocate."),
        (ImportError("two\nlines"), 2, "error: two lines"),
    ],
)
def test_what_stops_a_command_gets_one_line(cli, monkeypatch, error, code, message):
    def stop(_):
        raise error

    monkeypatch.setattr(solve, "run", stop)
    assert cli("solve A.npy y.npy") == (code, "", f"phasepursuit: {message}\n")


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX pipes")
def test_a_closed_pipe_is_quiet_and_loses_nothing(bench):
    np.save("A.npy", bench.A.real)  # this draws a warning before the result is saved
    reader, writer = os.pipe()
    os.close(reader)
    command = "-m", "phasepursuit", "bound", "A.npy", "-o", "out.npz"
    process = python(*command, stdout=writer, stderr=writer)
    os.close(writer)
    assert process.returncode == 141  # a traceback would make it 1 or 120
    assert Path("out.npz").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_ctrl_c_during_the_work_keeps_the_old_output():
    Path("out.npz").write_text("earlier")
    script = """
        import signal, sys, phasepursuit
        from phasepursuit.__main__ import start
        signal.signal(signal.SIGINT, signal.default_int_handler)
        phasepursuit.harmonics = lambda *_, **__: signal.raise_signal(signal.SIGINT)
        sys.argv[1:] = "harmonics A.npy y.npy --count 1 -o out.npz".split()
        start()
    """
    process = python("-c", textwrap.dedent(script))
    assert (process.returncode, process.stderr) == (-signal.SIGINT, "phasepursuit: interrupted\n")
    assert Path("out.npz").read_text() == "earlier"
    assert sorted(path.name for path in Path().iterdir()) == ["A.npy", "out.npz", "y.npy"]
