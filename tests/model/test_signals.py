import numpy as np
import pytest

from phasepursuit import model


def test_tones_count_their_samples_from_one():
    np.testing.assert_allclose(model.harmonic_signal([np.pi / 2], 4), [1j, -1, -1j, 1], atol=1e-15)


def test_amplitudes_weigh_the_tones():
    np.testing.assert_allclose(model.harmonic_signal([0, np.pi], 2, [2, 1j]), [2 - 1j, 2 + 1j])


def test_random_signal_is_circular_with_unit_variance():
    x = model.random_signal(100_000)
    assert np.mean(abs(x) ** 2) == pytest.approx(1, abs=0.02)
    assert abs(np.mean(x**2)) < 0.02
