import numpy as np
import pytest

from phasepursuit import model


def test_squared_error_is_the_least_over_all_global_phases():
    x, estimate = model.random_signal(7, 1), model.random_signal(7, 2)
    turns = np.exp(1j * np.linspace(0, 2 * np.pi, 20001))[:, None]
    least = np.sum(abs(turns * estimate - x) ** 2, axis=1).min()
    assert model.squared_error(estimate, x) == pytest.approx(least, rel=1e-6)


def test_align_undoes_a_global_phase():
    x = model.random_signal(7)
    np.testing.assert_allclose(model.align(np.exp(2.5j) * x, x), x)


def test_amplitude_and_phase_errors_see_only_their_own_part():
    x = np.exp(1j * np.array([3.1, -3.1]))
    across_the_cut = 1j * x * np.exp([0.1j, -0.1j])
    assert model.phase_error(across_the_cut, x) == pytest.approx(0.02)
    assert model.amplitude_error(across_the_cut, x) == pytest.approx(0)
    assert model.amplitude_error(1j * x * [1.5, 1], x) == pytest.approx(0.25)
    assert model.phase_error(1j * x * [1.5, 1], x) == pytest.approx(0)


def test_lengths_must_agree():
    with pytest.raises(ValueError, match="estimate has 3 entries, but must have 4"):
        model.squared_error(np.ones(3), np.ones(4))
