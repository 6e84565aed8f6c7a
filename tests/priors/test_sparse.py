"""Sparse signals, by the default method."""

import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

import phasepursuit as pp
from phasepursuit import model
from phasepursuit._models.constrained import spaces


def error(estimate, x):
    return model.squared_error(estimate, x) / np.vdot(x, x).real


def test_the_support_is_found_and_the_errors_are_the_bound_for_it(sparse):
    errors, expected = [], []
    for seed in range(8):
        A, x, y = sparse(seed)
        result, places = pp.solve(A, y, prior="sparse", noise="white"), np.flatnonzero(x)
        assert set(places) <= set(result.support) <= {*places, *result.doubtful}
        kept = result.support
        bound = pp.bounds.complex_signal(A[:, kept], result.x[kept], result.sigma)
        assert result.expected_mse == pytest.approx(np.trace(bound))
        assert not np.delete(result.amplitude_std, kept).any()
        errors.append(model.squared_error(result.x, x))
        expected.append(result.expected_mse)
    assert 0.6 < np.mean(errors) / np.mean(expected) < 1.7


def test_a_stated_count_is_kept(sparse):
    A, x, y = sparse()
    result = pp.solve(A, y, prior="sparse", nonzeros=6)
    assert np.count_nonzero(result.x) == 6
    assert set(result.doubtful) >= set(result.support) - set(np.flatnonzero(x))


def test_an_entry_near_the_noise_is_doubtful_and_the_others_are_not(sparse):
    A, x, _ = sparse()
    strong, weak, rng = np.flatnonzero(x), np.flatnonzero(x == 0)[0], np.random.default_rng(0)
    x[weak], doubted = 0.007, 0  # about four standard errors
    for _ in range(6):
        result = pp.solve(A, rng.normal(abs(A @ x) ** 2, 0.15), prior="sparse")
        doubted += weak in result.doubtful
        assert not set(strong) & set(result.doubtful)
    assert doubted >= 2


def test_the_prior_is_on_the_coefficients_of_a_dictionary_in_any_units(sparse):
    A, c, _ = sparse()
    atoms = model.gaussian_design(64, 64, seed=5) * np.logspace(-2, 2, 64)
    c = c / np.logspace(-2, 2, 64)
    result = pp.solve(A, abs(A @ atoms @ c) ** 2, prior="sparse", dictionary=atoms)
    np.testing.assert_array_equal(result.support, np.flatnonzero(c))
    np.testing.assert_allclose(atoms @ result.coefficients, result.x, atol=1e-9)
    assert error(result.x, atoms @ c) < 1e-9


@pytest.mark.parametrize(("gain", "level"), [(1e-9, 1), (1, 1e-20), (1e6, 1e20)])
def test_units_do_not_matter(sparse, gain, level):
    A, x, y = sparse()
    result = pp.solve(gain * A, level * y, prior="sparse")
    assert error(result.x * gain / level**0.5, x) < 1e-3


def test_an_operator_a_mask_and_photons(sparse):
    _, x, _ = sparse()
    A = pp.CodedDiffraction(model.random_masks((2, 64), seed=1))
    y = np.random.default_rng(0).poisson(100 * abs(A @ x) ** 2)
    result = pp.solve(A, np.ma.array(y, mask=np.arange(128) % 4 == 0), prior="sparse")
    assert result.noise == "poisson"
    assert error(result.x, 10 * x) < 1e-3
    np.testing.assert_allclose(result.fitted, abs(A @ result.x) ** 2, rtol=1e-4, atol=1e-3)


def test_a_callers_operator_that_is_too_large_to_form(sparse, monkeypatch):
    monkeypatch.setattr(spaces, "MAX_FORMED_ENTRIES", 0)
    A, x, y = sparse(rows=90, length=100, count=3)
    assert error(pp.solve(aslinearoperator(A), y, prior="sparse").x, x) < 1e-3


def test_twins_that_are_sparse_too_get_a_warning(sparse):
    A, x, _ = sparse(rows=128)
    for design in (A.real, pp.CodedDiffraction(model.random_masks((1, 64)))):
        with pytest.warns(pp.TrustWarning) as caught:
            pp.solve(design, abs(design @ x) ** 2, prior="sparse", max_starts=1)
        assert any("ambiguous" in str(each.message) for each in caught)


def test_gains_are_calibrated_too(sparse):
    A, x, y = sparse(rows=96)
    groups, gains = np.arange(96) % 3, np.array([0.8, 1, 1.25])
    result = pp.solve(A, y * gains[groups], prior="sparse", calibrate=["gain"], groups=groups)
    np.testing.assert_allclose(result.calibration["gain"], gains, rtol=0.03)
    assert error(result.x, x) < 1e-3


def test_a_detectors_code_for_a_gap_is_no_reading(sparse):
    A, x, _ = sparse(rows=80)
    y = np.random.default_rng(0).poisson(100 * abs(A @ x) ** 2).astype(np.uint32)
    y[:3] = 2**32 - 1
    result = pp.solve(A, y, prior="sparse")
    assert {0, 1, 2} <= set(result.outliers)
    assert error(result.x, 10 * x) < 2e-3


def test_many_captures(sparse):
    A, x, y = sparse()
    results = pp.solve_many(A, [y, 4 * y], prior="sparse")
    assert error(results.x[1], 2 * x) < 1e-3
    assert len(results.support) == 2


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (40, {}, "did not agree"),
        (200, {}, "does not hold"),
        (200, {"nonzeros": 18}, "does not hold"),
    ],
)
def test_a_dense_signal_gets_a_warning(sparse, rows, options, words):
    A, _, y = sparse(count=24, rows=rows, length=24)
    with pytest.warns(pp.TrustWarning) as caught:
        pp.solve(A, y, prior="sparse", max_starts=3, **options)
    assert any(words in str(each.message) for each in caught)


def test_sparta_finds_a_signal_from_many_readings_and_gives_its_bound(sparse):
    A, x, y = sparse(rows=400)
    result = pp.solve(A, y, "sparta", nonzeros=4)
    np.testing.assert_array_equal(np.flatnonzero(result.x), np.flatnonzero(x))
    assert 0.2 < model.squared_error(result.x, x) / result.expected_mse < 30


def test_strong_entries_among_many_weak_ones_get_a_warning(sparse):
    A, x, _ = sparse(count=2)
    x += 0.07 * model.random_signal(64, seed=9)
    with pytest.warns(pp.TrustWarning, match="only the strongest entries"):
        pp.solve(A, abs(A @ x) ** 2, prior="sparse", noise="white")
