"""What holds for every method but the default."""

import numpy as np
import pytest

from phasepursuit import model
from phasepursuit._methods import registry

DESCENDING = ["b-fpp", "ls-fpp", "sparse-b-fpp", "sparse-ls-fpp", "gs"]
METHODS = [name for name in registry.GENERAL if name != "auto"]


def needs(method, length):
    atoms = model.vandermonde(np.linspace(-np.pi, np.pi, 3 * length, endpoint=False), length)
    return {"dictionary": atoms} if method.startswith("sparse") else {}


@pytest.mark.parametrize("method", DESCENDING)
def test_the_cost_never_rises_and_no_step_fails(case, method):
    rng = np.random.default_rng(0)
    for seed in range(40):
        length = int(rng.integers(1, 9))
        problem = case(int(rng.integers(4, 8 * length + 1)), length, rng.uniform(0, 50), seed=seed)
        options = needs(method, length)
        if method != "gs":
            options["penalty"] = 10 ** rng.uniform(-2, 3)
        result = problem.solve(method, x0=problem.start, max_iter=25, **options)
        assert result.status in ("converged", "max-iter")
        assert (np.diff(result.costs) <= 1e-6 * result.costs[:-1] + 1e-12).all()


@pytest.mark.parametrize("design", [model.gaussian_design, model.masked_fourier_design])
@pytest.mark.parametrize("method", METHODS)
def test_the_defaults_recover_a_noiseless_signal(case, method, design):
    x = model.harmonic_signal([-np.pi / 2, np.pi / 3], 8, [1, 0.7j])
    for seed in range(3):
        A = design(128 if method == "phasemax" else 64, 8, seed)
        result = case()._replace(A=A, y=abs(A @ x) ** 2).solve(method, **needs(method, 8))
        assert result.converged
        assert model.squared_error(result.x, x) < 1e-8


# Wirtinger Flow's fixed step may diverge on these, which its own tests cover.
@pytest.mark.parametrize("method", [method for method in METHODS if method != "wf"])
def test_the_defaults_cope_with_awkward_problems(awkward, method):
    result = awkward.solve(method, **needs(method, awkward.x.size))
    assert result.status in ("converged", "max-iter")
    assert np.isfinite(result.x).all()


@pytest.mark.parametrize("method", METHODS)
def test_running_out_of_steps_is_reported(case, method):
    result = case().solve(method, max_iter=1, **needs(method, 4))
    assert (result.status, result.iterations) == ("max-iter", 1)
