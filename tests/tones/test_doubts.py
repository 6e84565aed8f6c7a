import numpy as np
import pytest
from numpy.testing import assert_allclose

import phasepursuit as pp
from phasepursuit import _harmonics


def doubted(words, A, y, count):
    """The result, which must hold a warning with these words, and have issued all it holds."""
    with pytest.warns(pp.TrustWarning) as issued:
        tones = pp.harmonics(A, y, count)
    assert tuple(str(each.message) for each in issued) == tones.warnings
    assert {each.filename for each in issued} == {__file__}
    assert any(words in doubt for doubt in tones.warnings), tones.warnings
    return tones


def test_too_few_measurements(A, y):
    doubted("too few measurements: 14 for 5", A[:14], y[:14], 2)
    assert not pp.harmonics(A[:15], y[:15], 2).warnings


@pytest.mark.parametrize("snr_db", [None, 30])
def test_a_spare_tone_is_reported_and_spoils_no_other(A, measure, snr_db):
    tones = doubted("fewer tones than count=3", A, measure(A, [-0.7, 1.1], snr_db=snr_db), 3)
    assert np.abs(tones.frequencies[:, None] - [-0.7, 1.1]).min(axis=0).max() < 0.03


def test_a_missing_tone(A, measure):
    doubted("more tones than count=1", A, measure(A, [-0.7, 1.1], [1, 0.2], snr_db=30), 1)


def test_unresolved_tones(A, measure):
    doubted("not resolved", A, measure(A, [0.5, 0.55], [1, -1], snr_db=30), 2)


def test_a_real_design_cannot_tell_the_sign_of_a_frequency(A, measure):
    tones = doubted("complex conjugate", A.real, measure(A.real, [0.9], snr_db=30), 1)
    assert f"a fit at {-tones.frequencies[0]:.4g} rad" in tones.warnings[-1]
    assert "real=True" not in tones.warnings[0]  # pp.harmonics has no such option


def test_fourier_magnitudes_are_ambiguous_only_from_two_tones(measure):
    A = np.fft.fft(np.eye(32))[:, :8]
    assert not pp.harmonics(A, measure(A, [0.9]), 1).warnings
    tones = doubted("mirror image", A, measure(A, [-0.7, 1.1], [1, 0.6j]), 2)
    assert_allclose(tones.frequencies, [-0.7, 1.1])


def test_an_alias_is_named(A, measure):
    A[:, ::2] = 0
    tones = doubted("The answer is ambiguous", A, measure(A, [0.9]), 1)
    assert tones.frequencies[0] % np.pi == pytest.approx(0.9)


def test_repeated_rows_are_reported_but_a_dead_element_is_not(A, measure):
    repeated = np.tile(A[:3], (10, 1))
    doubted("has rank 3", repeated, measure(repeated, [0.9]), 1)
    A[:, 3] = 0
    assert not pp.harmonics(A, measure(A, [0.9]), 1).warnings


def test_a_blind_design_gets_infinite_errors():
    tones = doubted("not identified", np.eye(8), np.ones(8), 1)
    assert np.isinf([*tones.frequency_std, *tones.amplitude_std]).all()


def test_data_from_another_design(A, y):
    doubted("fits y poorly", A, y[::-1], 1)


def test_data_that_no_tone_explains(A):
    tones = doubted("not identified", A, np.r_[1e-3, -np.ones(39)], 1)
    assert not tones.x.any()


def test_magnitudes(A, measure):
    doubted("not magnitudes", A, np.sqrt(np.abs(measure(A, [0.9], snr_db=30))), 1)


def test_a_fit_that_one_start_alone_reached(A, y, monkeypatch):
    monkeypatch.setattr(_harmonics, "_LIMITS", _harmonics._LIMITS._replace(max_starts=1))
    doubted("did not agree", A, y, 2)


@pytest.mark.parametrize("seed", range(8))
def test_tones_that_merge_do_not_converge(seed):
    A = pp.model.gaussian_design(40, 8, seed=seed)
    # A ramp is the limit of two tones that cancel ever more nearly, so no best pair exists.
    ramp = np.arange(8) * np.exp(0.5j * np.arange(8))
    assert not doubted("did not converge", A, np.abs(A @ ramp) ** 2, 2).converged
