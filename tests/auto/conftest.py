import numpy as np
import pytest

from phasepursuit import model


@pytest.fixture
def measure():
    """measure(A, x, snr_db, seed) gives y and the noise level."""

    def measure(A, x, snr_db=25, seed=0):
        clean = abs(A @ x) ** 2
        sigma = model.noise_level(clean, snr_db)
        return model.add_noise(clean, sigma, seed), sigma

    return measure


@pytest.fixture
def trial(measure):
    """trial(M, N, seed) gives A, x, y and sigma. The seed's parity picks the design."""

    def trial(measurements=64, length=16, seed=0, *, snr_db=25, real=False):
        rng = np.random.default_rng(seed)
        design = model.masked_fourier_design if seed % 2 else model.gaussian_design
        A, x = design(measurements, length, rng), model.random_signal(length, rng)
        x = x.real if real else x
        return A, x, *measure(A, x, snr_db, rng)

    return trial
