import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import least_squares
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import phasepursuit as pp

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("shape", "frequencies", "amplitudes"),
    [
        pytest.param((8, 2), [1.0], [2j], id="shortest"),
        pytest.param((12, 64), [-2.345], [0.3], id="one tone, M < N"),
        pytest.param((24, 64), [-0.123, 2.9], [1, 1j], id="two tones, M < N"),
        pytest.param((32, 301), [-1.0, 0.31], [1, -0.7], id="long and odd"),
        pytest.param((40, 8), [-3.1415, 3.0], [1, 1j], id="across ±π"),
        pytest.param((40, 8), [0.5, 0.52], [1, 1], id="a fortieth of a bin apart"),
        pytest.param((40, 8), [-0.7, 1.1], [1e-3, 1j], id="60 dB apart"),
        pytest.param((64, 16), [-2.6, -1.1, 0, 0.4, 2.2], [1, 0.5j, -2, 0.2, 1 + 1j], id="five"),
        pytest.param((48, 6), [-2.0, -0.6, 0.9, 2.5], [1, 1j, -0.5, 2], id="the most for N"),
    ],
)
def test_noiseless_tones_are_recovered(measure, shape, frequencies, amplitudes):
    A = pp.model.gaussian_design(*shape)
    tones = pp.harmonics(A, measure(A, frequencies, amplitudes), len(frequencies))
    assert_allclose(tones.frequencies, frequencies, atol=1e-7)
    assert_allclose(pp.model.align(tones.amplitudes, amplitudes), amplitudes, atol=1e-6)
    assert_allclose(
        tones.x, pp.model.harmonic_signal(tones.frequencies, shape[1], tones.amplitudes)
    )
    assert tones.converged


def test_a_tone_at_pi_stays_in_range(A, measure):
    (frequency,) = pp.harmonics(A, measure(A, [np.pi]), 1).frequencies
    assert -np.pi < frequency <= np.pi
    assert abs(frequency) == pytest.approx(np.pi)


def test_the_fit_is_the_least_squares_one(A, y, measure):
    def residual(p):
        return measure(A, p[:2], [p[2], p[3] + 1j * p[4]]) - y

    reference = least_squares(residual, [-0.7, 1.1, 1, 0, 0.6], ftol=1e-14, xtol=1e-14)
    tones = pp.harmonics(A, y, 2)
    assert_allclose(tones.frequencies, reference.x[:2], atol=1e-7)
    assert tones.sigma == pytest.approx(np.sqrt(2 * reference.cost / (40 - 5)))


@pytest.mark.parametrize("amplitudes", [[1, 0.6j], [1, -np.exp(-1.8j)]])
def test_the_global_phase_is_that_of_solve(A, measure, amplitudes):
    x = pp.harmonics(A, measure(A, [-0.7, 1.1], amplitudes), 2).x
    first = x[np.abs(x) >= np.abs(x).max() / 2][0]
    assert first == abs(first)


@pytest.mark.parametrize(
    ("y_scale", "A_scale"), [(1e-12, 1), (1e12, 1), (1, 1e-6), (1, 1e6), (1e-300, 1e-160)]
)
def test_units_scale_the_amplitudes_and_nothing_else(A, y, y_scale, A_scale):
    plain, scaled = pp.harmonics(A, y, 2), pp.harmonics(A * A_scale, y * y_scale, 2)
    unit = np.sqrt(y_scale) / A_scale
    assert_allclose(scaled.frequencies, plain.frequencies, rtol=1e-8)
    assert_allclose(scaled.frequency_std, plain.frequency_std, rtol=1e-7)
    assert_allclose(scaled.amplitudes / unit, plain.amplitudes, rtol=1e-7)
    assert_allclose(scaled.amplitude_std / unit, plain.amplitude_std, rtol=1e-7)
    assert scaled.sigma / y_scale == pytest.approx(plain.sigma)


@pytest.mark.parametrize("form", [np.ndarray.tolist, csr_array, aslinearoperator])
def test_every_form_of_a_design_gives_the_same_tones(A, y, form):
    assert_allclose(pp.harmonics(form(A), y, 2).amplitudes, pp.harmonics(A, y, 2).amplitudes)


def test_single_precision_raises_no_doubt(A, measure):
    tones = pp.harmonics(A.astype("complex64"), measure(A, [-0.7, 1.1]).astype("float32"), 2)
    assert_allclose(tones.frequencies, [-0.7, 1.1], atol=1e-6)


def test_calls_repeat_exactly_and_leave_their_inputs_alone(A, y):
    A.flags.writeable = y.flags.writeable = False
    first = pp.harmonics(A, y, 2)
    assert_array_equal(pp.harmonics(A, y, 2).x, first.x)
    assert_allclose(pp.harmonics(A, y, 2, seed=5).x, first.x, atol=1e-6)


def test_printing_shows_each_tone(A, measure):
    lines = repr(pp.harmonics(A, measure(A, [-0.7, 1.1]), 2)).splitlines()
    assert [line[:16] for line in lines[:3]] == ["Tones", "  ω = -0.70000 ±", "  ω = +1.10000 ±"]


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        (lambda A, y: (A, y, 0), ValueError, "count must be at least 1"),
        (lambda A, y: (A, y, 2.0), TypeError, "count must be a whole number"),
        (lambda A, y: (A, y, 6), ValueError, "length 8 .* at most 5"),
        (lambda A, y: (A[:7], y[:7], 3), ValueError, "only 7 measurements.* at most 2"),
        (lambda A, y: (A.T, y, 2), ValueError, "transposed"),
        (lambda A, y: (A[0], y, 2), ValueError, "A must be a matrix"),
        (lambda A, y: (0 * A, y, 2), ValueError, "A is all zeros"),
        (lambda A, y: (A * np.nan, y, 2), ValueError, r"A\[0, 0\] is .*nan"),
        (lambda A, y: (A, y + np.inf, 2), ValueError, r"y\[0\] is inf"),
        (lambda A, y: (A, 1j * y, 2), ValueError, "y is complex"),
        (lambda A, y: (A, -np.abs(y), 2), ValueError, "no positive entry.* dB"),
    ],
)
def test_bad_input_is_named(A, y, change, error, words):
    with pytest.raises(error, match=words):
        pp.harmonics(*change(A, y))


@pytest.mark.parametrize("shape", [(10**6, 10**6), (4096, 2048), (16, 10**5), (10**5, 16)])
def test_a_large_design_is_refused_before_it_is_formed(shape):
    operator = LinearOperator(shape, lambda _: pytest.fail("A was applied"), dtype=complex)
    for A in (operator, np.broadcast_to(1.0, shape)):
        with pytest.raises(ValueError, match=r"takes at most .* pp\.solve"):
            pp.harmonics(A, np.ones(shape[0]), 1)


def test_neither_the_solvers_nor_their_compiler_is_imported():
    script = "import sys, phasepursuit; phasepursuit.harmonics; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "phasepursuit._fit.search" in modules
    assert not {"numba", "cvxpy", "phasepursuit._methods"} & set(modules)
