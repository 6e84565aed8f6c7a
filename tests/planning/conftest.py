import numpy as np
import pytest

from phasepursuit._planning import descent, task, trials


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    """A small part of the work shows the same, on designs this small."""
    monkeypatch.setattr(descent, "STEPS", 40)
    monkeypatch.setattr(descent, "_MOST_SIGNALS", 8)
    monkeypatch.setattr(trials, "_MOST_TRIALS", 40)
    monkeypatch.setattr(task, "_MOST_DRAWS", 160)


@pytest.fixture
def probes():
    def probes(count, length, bits=40, seed=0):
        steps = np.random.default_rng(seed).integers(2**bits, size=(count, length))
        return np.exp(2j * np.pi * (steps + 0.5) / 2**bits)

    return probes
