import numpy as np
import pytest

import phasepursuit as pp
from phasepursuit import model
from phasepursuit._planning.hardware import layout_of
from phasepursuit._planning.noise import Noise
from phasepursuit._planning.sensitivity import Sensitivity
from phasepursuit._planning.task import Task

X, TONE = model.random_signal(6, 1), 2j * np.exp(0.7j * np.arange(6))
MATRIX = model.gaussian_design(30, 6)
CASES = {
    "white": (MATRIX, X, Noise(), False),
    "photons": (MATRIX, X, Noise("poisson", photons=50), False),
    "real": (MATRIX, X.real, Noise(sigma=2), True),
    "tone": (MATRIX[:8], TONE, Noise(), False),
    "masks": (pp.CodedDiffraction(model.random_masks((5, 2, 3)), True), X, Noise(), False),
}


def at_example(task):
    rng = np.random.default_rng(0)
    return Sensitivity.at(task, task.A, task.model(task.A), task.examples[0], rng)


@pytest.mark.parametrize("name", CASES)
def test_the_gradient_and_the_losses_are_the_bounds_own_differences(name):
    A, x, noise, real = CASES[name]
    task, layout = Task.of(A, x, noise, real), layout_of(A)
    found, step = at_example(task), 1e-6 * model.gaussian_design(*layout.settings.shape, 2)
    more, less = (
        task.bounds(layout.design(layout.settings + each), task.examples)[0]
        for each in (step, -step)
    )
    slope = np.vdot(layout.gradient(*found.gradient()), step).real
    assert slope == pytest.approx((more - less) / 2, rel=1e-3)
    without = task.bounds(task.A, task.examples, np.arange(A.shape[0]) != 3)[0]
    assert found.losses()[3] == pytest.approx(without - found.trace)


def test_a_large_problems_random_directions_average_to_the_exact_ones(monkeypatch):
    task, rng = Task.of(MATRIX, X, Noise(), False), np.random.default_rng(0)
    exact = layout_of(MATRIX).gradient(*at_example(task).gradient())
    monkeypatch.setattr("phasepursuit._core.problem.SMALL_LENGTH", 0)
    signal = task.model(MATRIX)
    parts = [Sensitivity.at(task, MATRIX, signal, X, rng).gradient() for _ in range(200)]
    sampled = np.mean([layout_of(MATRIX).gradient(*part) for part in parts], axis=0)
    assert 1e-3 < np.linalg.norm(sampled - exact) / np.linalg.norm(exact) < 0.25
