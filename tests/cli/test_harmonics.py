import numpy as np
import pytest
from numpy.testing import assert_allclose

from phasepursuit import model


@pytest.fixture
def A():
    A = model.gaussian_design(24, 32, seed=5)
    np.save("A.npy", A)
    return A


def intensities(A, frequencies, amplitudes=None):
    return np.abs(A @ model.harmonic_signal(frequencies, 32, amplitudes)) ** 2


def test_two_tones(cli, A):
    np.save("y.npy", intensities(A, [-0.7, 1.3], [2, 1j]))
    code, out, _ = cli("harmonics A.npy y.npy --count 2 -o out.npz")
    assert code == 0
    frequencies, _, sizes, _, phases = np.loadtxt(out.splitlines()[-2:]).T
    assert_allclose(frequencies, [-0.7, 1.3])
    assert model.squared_error(sizes * np.exp(1j * np.deg2rad(phases)), [2, 1j]) < 1e-5
    with np.load("out.npz") as arrays:
        assert_allclose(arrays["frequencies"], [-0.7, 1.3])
        assert model.squared_error(arrays["amplitudes"], [2, 1j]) < 1e-12


def test_a_sweep_with_a_dark_capture(cli, A):
    np.save("y.npy", [np.zeros(24), intensities(A, [0.4]), intensities(A, [-2.0])])
    outcome = cli("harmonics A.npy y.npy --count 1 --json")
    frequencies = [capture["frequencies"] for capture in outcome.json["captures"]]
    assert frequencies == [[None], [pytest.approx(0.4)], [pytest.approx(-2.0)]]
    assert outcome.code == 1
    assert "capture 0: y has no positive entry" in outcome.err
    assert "2 converged, 1 skipped" in cli("harmonics A.npy y.npy --count 1").out


def test_mistakes(refusal):
    np.save("masks.npy", model.random_masks((2, 4, 5)))
    assert "--count 9" in refusal("harmonics A.npy y.npy --count 9")
    assert "masks must be K×N" in refusal("harmonics masks.npy y.npy --count 1 --masks")
