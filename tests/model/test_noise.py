import numpy as np
import pytest

from phasepursuit import model


@pytest.mark.parametrize("snr_db", [-5, 0, 25])
def test_noise_has_the_asked_snr(snr_db):
    clean = abs(model.random_signal(100_000, 1)) ** 2
    noise = model.add_noise(clean, model.noise_level(clean, snr_db), seed=2) - clean
    assert 10 * np.log10((clean @ clean) / (noise @ noise)) == pytest.approx(snr_db, abs=0.1)


def test_integer_intensities_do_not_overflow():
    assert model.noise_level(np.full(4, 200, dtype=np.uint8), 20) == pytest.approx(20)


def test_quantisation_error_is_bounded_and_uniform():
    clean = 100 * abs(model.random_signal(100_000)) ** 2
    error = model.quantise(clean, 0.5) - clean
    assert abs(error).max() <= 0.25
    assert error.std() == pytest.approx(0.5 / np.sqrt(12), rel=0.01)
    np.testing.assert_array_equal(model.quantise([0, 0.49, 0.5], 0.5), [0.25, 0.25, 0.75])


def test_a_negative_sigma_is_refused():
    with pytest.raises(ValueError, match="sigma must be finite and at least 0"):
        model.add_noise([1.0], -1)
