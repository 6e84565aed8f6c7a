import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import phasepursuit as pp


def test_errors_match_a_jacobian_from_finite_differences(A, y, measure):
    tones = pp.harmonics(A, y, 2)
    point = np.concatenate([tones.frequencies, tones.amplitudes.real, tones.amplitudes.imag])

    def model(p):
        return measure(A, p[:2], p[2:4] + 1j * p[4:])

    rows = np.array([(model(point + h) - model(point - h)) / 2e-6 for h in 1e-6 * np.eye(6)])
    variances = tones.sigma**2 * np.linalg.pinv(rows @ rows.T, rtol=1e-9).diagonal()
    quantile = stats.t.ppf(0.975, 40 - 5)
    assert_allclose(1.96 * tones.frequency_std, quantile * np.sqrt(variances[:2]), rtol=1e-4)
    assert_allclose(
        1.96 * tones.amplitude_std, quantile * np.sqrt(variances[2:4] + variances[4:]), rtol=1e-4
    )


def test_the_setting_of_fig_8_is_solved_to_the_bound(measure):
    truth = np.array([-0.16, 0.16]) * np.pi
    scores, covered = [], []
    for trial in range(80):
        rng = np.random.default_rng(trial)
        A = pp.model.gaussian_design(16, 8, rng)
        tones = pp.harmonics(A, measure(A, truth, snr_db=30, seed=rng), 2)
        errors = tones.frequencies - truth
        assert np.abs(errors).max() < 0.02 * np.pi
        bound = pp.bounds.harmonic(A, truth, [1, 1], pp.model.noise_level(measure(A, truth), 30))
        scores.extend(errors**2 / bound.diagonal()[:2])
        covered.extend(np.abs(errors) <= 1.96 * tones.frequency_std)
    # Both margins are about three standard errors of so few trials.
    assert np.mean(scores) == pytest.approx(1, abs=0.35)
    assert 0.9 <= np.mean(covered) < 1


def test_without_a_spare_measurement_the_errors_are_unknown(A, measure):
    with pytest.warns(pp.TrustWarning):
        tones = pp.harmonics(A[:2], measure(A[:2], [0.9]), 1)
    assert np.isnan([tones.sigma, *tones.frequency_std, *tones.amplitude_std]).all()
