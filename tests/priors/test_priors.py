"""The priors themselves, and a caller's own."""

from itertools import combinations

import numpy as np
import pytest

import phasepursuit as pp
from phasepursuit import _priors, model
from phasepursuit._priors.joint import Joint


def unit(x):
    return np.exp(1j * np.angle(x))


def measured(x, rows, seed=0, snr=40):
    A = model.gaussian_design(rows, x.size, seed)
    q = abs(A @ x) ** 2
    return A, model.add_noise(q, model.noise_level(q, snr), seed)


def test_sparse_and_nonnegative_together_give_the_nearest_such_signal():
    x, prior = model.random_signal(7, seed=3), Joint.of(("sparse", "nonnegative"), (7,))
    ours = prior.nearest(x) * prior.selection.free(prior.nearest(x), 2)
    every = [np.isin(np.arange(7), kept) * x.real.clip(0) for kept in combinations(range(7), 2)]
    np.testing.assert_array_equal(ours, min(every, key=lambda each: np.linalg.norm(each - x)))


def test_compact_keeps_a_patch_before_a_brighter_point():
    x = np.zeros((16, 16))
    x[2:6, 2:6], x[11, 11] = 1, 2
    kept = _priors.Compact(x.shape).free(x.ravel(), 16).reshape(x.shape)
    np.testing.assert_array_equal(kept, x == 1)


def test_the_transposed_derivative_is_the_transpose():
    prior = Joint.of((lambda x: x - x.mean(), unit), (9,))
    x, step, slope = (model.random_signal(9, seed) for seed in range(3))
    left = np.vdot(slope, prior.derivative(x, step)).real
    assert left == pytest.approx(np.vdot(prior.transposed_derivative(x, slope), step).real, 1e-6)


def test_a_nonnegative_signal_needs_fewer_readings_than_a_real_one():
    x = np.random.default_rng(0).standard_normal(32).clip(0)
    result = pp.solve(*measured(x, 60), prior="nonnegative")
    assert result.x.real.min() >= 0
    assert not result.x.imag.any()
    assert np.linalg.norm(result.x - x) ** 2 < 4 * result.expected_mse < 1e-2 * x @ x


@pytest.mark.parametrize("rows", [48, 128])
def test_a_complex_signal_that_is_called_nonnegative_gets_a_warning(rows):
    with pytest.warns(pp.TrustWarning) as caught:
        pp.solve(*measured(model.random_signal(16), rows), prior="nonnegative", max_starts=3)
    assert any("prior" in str(each.message) for each in caught)


def test_a_function_gets_the_bound_of_its_own_parameters():
    x = unit(model.random_signal(16))
    A, y = measured(x, 48)
    result = pp.solve(A, y, prior=unit, noise="white")
    np.testing.assert_allclose(abs(result.x), 1)
    assert model.squared_error(result.x, x) < 4 * result.expected_mse
    slopes = 2 * ((A @ result.x).conj()[:, None] * A * 1j * result.x).real  # in each phase
    bound = result.sigma**2 * np.trace(np.linalg.pinv(slopes.T @ slopes, rcond=1e-10))
    assert result.expected_mse == pytest.approx(bound, rel=1e-4)


@pytest.mark.filterwarnings("ignore::phasepursuit.TrustWarning")
def test_a_function_that_fixes_the_phase_keeps_it():
    def symbols(x):
        return np.where(x.real < 0, -1, 1) + 1j * np.where(x.imag < 0, -1, 1)

    x = symbols(model.random_signal(12))
    result = pp.solve(*measured(x, 48), prior=symbols)
    np.testing.assert_array_equal(result.x, symbols(result.x))
    assert model.squared_error(result.x, x) < 1e-20


def test_a_new_prior_is_a_class_and_a_line(monkeypatch):
    class Palindrome(_priors.Prior):
        def nearest(self, x):
            return (x + x[..., ::-1]) / 2

    monkeypatch.setitem(_priors.PRIORS, "palindrome", Palindrome)
    x = Palindrome().nearest(model.random_signal(16))
    A, y = measured(x, 40)
    result = pp.solve(A, y, prior="palindrome", noise="white")
    halves = pp.bounds.complex_signal(A[:, :8] + A[:, :7:-1], result.x[:8], result.sigma)
    assert result.expected_mse == pytest.approx(2 * np.trace(halves), rel=1e-4)
    assert model.squared_error(result.x, x) < 4 * result.expected_mse


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prior": "spars"}, "Did you mean 'sparse'"),
        ({"prior": np.ones(8)}, "a function from x"),
        ({"prior": lambda x: x[1:]}, "as 8 numbers"),
        ({"prior": lambda x: x * np.nan}, "NaN"),
        ({"nonzeros": 3}, "pass one"),
        ({"prior": "nonnegative", "nonzeros": 3}, "pass one"),
        ({"prior": "sparse", "nonzeros": 9}, "only 8 entries"),
        ({"prior": "sparse", "nonzeros": 0}, "at least 1"),
        ({"prior": "sparse", "calibrate": ["probe"]}, "without a prior"),
        ({"prior": "sparse", "dictionary": np.eye(7)}, "must have 8"),
        ({"prior": "sparse", "method": "wf"}, "no option 'prior'"),
        ({"method": "sparta"}, "needs nonzeros"),
        ({"method": "hio"}, "FarField"),
    ],
)
def test_a_mistake_is_named(options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        pp.solve(*measured(model.random_signal(8), 32), **options)
