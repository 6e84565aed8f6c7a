import numpy as np
import pytest

import phasepursuit as pp


@pytest.fixture
def measure():
    """The intensities of some tones through A, without noise unless an SNR is given."""

    def measure(A, frequencies, amplitudes=None, snr_db=None, seed=1):
        clean = np.abs(A @ pp.model.harmonic_signal(frequencies, A.shape[1], amplitudes)) ** 2
        if snr_db is None:
            return clean
        return pp.model.add_noise(clean, pp.model.noise_level(clean, snr_db), seed)

    return measure


@pytest.fixture
def A():
    return pp.model.gaussian_design(40, 8)


@pytest.fixture
def y(A, measure):
    return measure(A, [-0.7, 1.1], [1, 0.6j], snr_db=30)
