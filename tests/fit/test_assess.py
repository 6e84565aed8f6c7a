"""Noise level, error bars and warnings."""

import numpy as np
import pytest

import phasepursuit as pp
from phasepursuit import model


def doubts(A, y, **options):
    """The result, once every one of its warnings has been seen to be issued as well."""
    with pytest.warns(pp.TrustWarning) as issued:
        result = pp.solve(A, y, **options)
    assert tuple(str(each.message) for each in issued) == result.warnings
    assert {each.filename for each in issued} == {__file__}
    return result, " ".join(result.warnings)


@pytest.mark.parametrize("real", [False, True])
def test_predictions_hold_over_many_trials(trial, real):
    records = []
    for seed in range(300):
        A, x, y, sigma = trial(seed=seed, real=real)
        result = pp.solve(A, y, real=real)
        estimate = model.align(result.x, x)
        records.append(
            [
                model.squared_error(estimate, x),
                result.expected_mse,
                (result.sigma / sigma) ** 2,
                np.mean(abs(abs(estimate) - abs(x)) <= 1.96 * result.amplitude_std),
                np.mean(abs(np.angle(estimate / x)) <= 1.96 * result.phase_std),
                len(result.warnings),
            ]
        )
    error, expected, variance, amplitudes, phases, warned = np.mean(records, axis=0)
    assert np.max(records, axis=0)[0] < 1
    assert error / expected == pytest.approx(1, abs=0.12)
    assert variance == pytest.approx(1, abs=0.05)
    assert 0.92 < amplitudes < 0.98
    assert real or 0.92 < phases < 0.98
    assert warned < 0.01


def test_errors_are_the_bounds_at_the_estimate(trial):
    A, _, y, _ = trial()
    result = pp.solve(A, y)
    assert result.sigma**2 == pytest.approx(np.sum((y - abs(A @ result.x) ** 2) ** 2) / (64 - 31))
    bound = pp.bounds.complex_signal(A, result.x, result.sigma)
    assert result.expected_mse == pytest.approx(bound.trace())
    assert result.expected_mse_std == 0
    student = 33 / 31
    amplitude = pp.bounds.amplitude_phase(A, result.x, result.sigma)[0]
    np.testing.assert_allclose(result.amplitude_std**2, student * amplitude.diagonal())
    shares = result.amplitude_std**2 + (abs(result.x) * result.phase_std) ** 2
    np.testing.assert_allclose(shares, student * bound.diagonal().reshape(2, 16).sum(axis=0))


def test_a_real_estimate_gets_the_real_bound(trial):
    A, _, y, _ = trial(real=True)
    result = pp.solve(A, y, real=True)
    bound = pp.bounds.real_signal(A, result.x, result.sigma)
    assert result.expected_mse == pytest.approx(bound.trace())
    np.testing.assert_allclose(result.phase_std, 0, atol=1e-12)


def test_a_sparse_estimate_counts_only_its_atoms_as_unknown(measure):
    A, x = model.gaussian_design(40, 24), np.eye(24)[3] - 1j * np.eye(24)[17]
    result = pp.solve(A, measure(A, x, 40)[0], "sparse-ls-fpp", dictionary=np.eye(24), x0=x)
    used = abs(result.coefficients) > 1e-4 * abs(result.coefficients).max()
    bound = pp.bounds.complex_signal(A[:, used], result.x[used], result.sigma)
    assert result.expected_mse == pytest.approx(bound.trace(), rel=1e-3)


def test_too_few_measurements(trial):
    A, _, y, _ = trial(40)
    assert "too few measurements: 40 for 31" in doubts(A, y, max_starts=1)[1]
    result, words = doubts(A[:20], y[:20])
    assert "cannot identify" in words
    assert np.isnan(result.sigma)
    assert result.expected_mse == np.inf
    assert np.isinf([result.amplitude_std, result.phase_std]).all()


@pytest.mark.parametrize("method", ["auto", "ls-fpp", "gs"])
def test_a_rank_deficient_design(measure, method):
    A = model.gaussian_design(64, 8)[:, [0, 1, 2, 3, 4, 5, 6, 6]]
    y, sigma = measure(A, model.random_signal(8))
    result, words = doubts(A, y, method=method)
    assert "rank-deficient" in words
    assert "rank 7" in words
    assert result.expected_mse == np.inf
    assert result.sigma < 2 * sigma


@pytest.mark.parametrize(
    ("A", "real", "cause"),
    [
        (model.gaussian_design(64, 8).real, False, "complex conjugate"),
        (model.gaussian_design(64, 8).real * model.gaussian_design(64, 1), False, "conjugate"),
        (np.fft.fft(np.eye(8)), False, "mirror image"),
        (np.fft.fft(np.eye(64))[:, :8], False, "mirror image"),
        (np.fft.fft(np.eye(64))[:, :8], True, "mirror image"),
        (np.kron(np.fft.fft(np.eye(8))[:, :2], np.fft.fft(np.eye(8))[:, :4]), False, "mirror"),
    ],
)
def test_an_ambiguous_design(measure, A, real, cause):
    x = model.random_signal(8, 1)
    assert cause in doubts(A, measure(A, x.real if real else x)[0], real=real, max_starts=3)[1]


def test_a_real_design_suits_a_real_signal(measure):
    A = model.gaussian_design(64, 8).real
    assert pp.solve(A, measure(A, np.arange(8.0))[0], real=True).warnings == ()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (np.sqrt, "not magnitudes"),
        (lambda y: y[::-1], "fits y poorly"),
        (lambda y: -y, "No intensity is above zero"),
    ],
)
def test_data_that_the_model_does_not_describe(trial, spoil, cause):
    A, x, *_ = trial(512)
    assert cause in doubts(A, spoil(abs(A @ x) ** 2), max_starts=3)[1]


@pytest.mark.parametrize("snr_db", [10, 25, 60])
def test_many_measurements_raise_no_false_alarm(trial, snr_db):
    A, _, y, _ = trial(8000, 4, snr_db=snr_db)
    assert pp.solve(A, y).warnings == ()


def test_a_diverged_run_has_no_error_bars(trial):
    A, _, y, _ = trial()
    result = pp.solve(100 * A, y, "wf", step="published")
    assert result.status == "diverged"
    assert np.isnan([result.sigma, result.expected_mse, *result.amplitude_std]).all()
