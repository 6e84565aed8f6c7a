import json
from typing import NamedTuple

import numpy as np
import pytest

from phasepursuit import model
from phasepursuit._cli.main import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


class Bench(NamedTuple):
    A: np.ndarray
    x: np.ndarray
    y: np.ndarray


@pytest.fixture(autouse=True)
def bench(tmp_path, monkeypatch):
    """An empty working folder, but for A.npy and the noisy y.npy."""
    monkeypatch.chdir(tmp_path)
    A, x = model.gaussian_design(40, 5, seed=1), model.random_signal(5, seed=2)
    y = np.abs(model.add_noise(np.abs(A @ x) ** 2, 0.01, seed=3))
    np.save("A.npy", A)
    np.save("y.npy", y)
    return Bench(A, x, y)


@pytest.fixture
def cli(capsys):
    def run(command):
        try:
            code = main(command.split())
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def refusal(cli):
    """The message of a command that must end as a user's mistake."""

    def run(command):
        code, out, err = cli(command)
        assert (code, out) == (2, "")
        *_, message = err.splitlines()
        assert "error: " in message
        return message

    return run


@pytest.fixture
def solved(cli):
    """The arrays that a successful `solve` saves."""

    def run(arguments):
        outcome = cli(f"solve {arguments} -o out.npz")
        assert outcome.code == 0, outcome.err
        with np.load("out.npz", allow_pickle=False) as arrays:
            return dict(arrays)

    return run
