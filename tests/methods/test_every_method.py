"""What pp.solve promises for every method."""

import numpy as np
import pytest

import phasepursuit as pp
from phasepursuit import model
from phasepursuit._methods.registry import GENERAL as METHODS

pytestmark = pytest.mark.filterwarnings("ignore::phasepursuit.TrustWarning")
ATOMS = model.vandermonde(np.linspace(-np.pi, np.pi, 12, endpoint=False), 6)


def solve(A, y, method, **options):
    if method.startswith("sparse"):
        options["dictionary"] = ATOMS
    return pp.solve(A, y, method, **options)


@pytest.fixture(params=[model.gaussian_design, model.masked_fourier_design])
def problem(request, measure):
    A = request.param(36, 6, seed=1)
    return A, measure(A, ATOMS[:, 2] + 0.6j * ATOMS[:, 9])[0]


@pytest.mark.parametrize("method", METHODS)
def test_units_scale_the_result_and_change_nothing_else(problem, method):
    A, y = problem
    plain = solve(A, y, method)
    for gain, level in [(1, 1e-12), (1, 1e12), (1e-6, 1), (1e6, 1), (1e-6, 1e12)]:
        scaled, size = solve(gain * A, level * y, method), np.sqrt(level) / gain
        np.testing.assert_allclose(scaled.x / size, plain.x, atol=1e-5)
        assert scaled.sigma / level == pytest.approx(plain.sigma, rel=1e-4)
        assert scaled.expected_mse / size**2 == pytest.approx(plain.expected_mse, rel=1e-3)
        assert (scaled.status, scaled.warnings) == (plain.status, plain.warnings)


@pytest.mark.parametrize("method", METHODS)
def test_the_first_large_entry_is_real_and_positive(problem, method):
    result = solve(*problem, method)
    anchor = result.x[abs(result.x) >= abs(result.x).max() / 2][0]
    assert anchor.imag == 0
    assert anchor.real > 0
    if method.startswith("sparse"):
        np.testing.assert_allclose(ATOMS @ result.coefficients, result.x, atol=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_inputs_stay_as_they_are_and_a_second_call_agrees(problem, method):
    A, y = problem
    copies = A.copy(), y.copy()
    first = solve(*copies, method)
    np.testing.assert_array_equal(copies[0], A)
    np.testing.assert_array_equal(copies[1], y)
    A.flags.writeable = y.flags.writeable = False
    np.testing.assert_array_equal(solve(A, y, method).x, first.x)


@pytest.mark.parametrize("method", [name for name, entry in METHODS.items() if entry.real])
def test_a_real_signal_comes_back_real(trial, method):
    # Noise tightens PhaseMax's limits, and so shrinks its estimate.
    A, x, y, _ = trial(48, 6, snr_db=80 if method == "phasemax" else 40, real=True)
    result = pp.solve(A, y, method, real=True)
    assert result.x.dtype == float
    assert model.squared_error(result.x, x) < 1e-2 * (x @ x)


@pytest.mark.parametrize("method", METHODS)
def test_darkness_gives_zero(problem, method):
    result = solve(problem[0], np.zeros(36), method)
    np.testing.assert_array_equal(result.x, np.zeros(6))
    assert "No intensity is above zero" in result.warnings[-1]
