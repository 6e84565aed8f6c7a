"""A wrong answer comes with a warning."""

import runpy

import numpy as np
import pytest

import phasepursuit as pp
from phasepursuit import model

pytestmark = pytest.mark.filterwarnings("ignore::phasepursuit.TrustWarning")


@pytest.mark.parametrize(
    ("length", "trials", "second"), [(16, 20, 0.5), (16, 8, 0.85), (100, 3, 0.5)]
)
def test_two_sources_that_could_swap_their_magnitudes(measure, length, trials, second):
    for seed in range(trials):
        rng = np.random.default_rng(seed)
        A, x = np.exp(2j * np.pi * rng.random((8 * length, length))), np.zeros(length, complex)
        x[[1, 7]] = 1, 1j * second
        mixing = np.linalg.qr(model.gaussian_design(length, length, rng))[0]  # hides the sparsity
        result = pp.solve(A @ mixing, measure(A, x, 35, rng)[0])
        assert any("ambiguous" in words for words in result.warnings)


def chirp(seed):
    rng, samples = np.random.default_rng(seed), np.arange(192)
    A = pp.operators.Spectrogram(np.hanning(34)[1:-1], 4, 192)
    x = 15 * np.cos(0.4 * samples + 0.7 * samples**2 / 192) + rng.normal(size=192)
    return A, x, rng.poisson(abs(A @ x) ** 2)


@pytest.mark.parametrize("seed", range(3))
def test_a_chirp_gets_the_best_fit_and_a_word_on_its_one_weak_direction(seed):
    A, x, y = chirp(seed)
    result, best = pp.solve(A, y, real=True), pp.solve(A, y, real=True, x0=x, max_starts=1)
    assert result.costs[-1] < 1.005 * best.costs[-1]
    assert any("along one change" in words for words in result.warnings)


@pytest.mark.parametrize(
    ("kind", "trial"),
    [(("planes", 12, 7, "dead"), 830), (("spectrogram", 128, 8, "photons-100"), 320)],
    ids=["an offset under a flat field", "a close fit with one stretch reversed"],
)
def test_problems_that_a_wrong_answer_fits_closely(root, kind, trial):
    draw = runpy.run_path(str(root / "benchmarks/problems.py"))["draw"]
    A, x, y = draw(*kind, [2026, trial, kind[1], *kind[3].encode()])
    result = pp.solve(A, y, real=np.isrealobj(x))
    assert model.squared_error(result.x, x) < 3 * result.expected_mse
