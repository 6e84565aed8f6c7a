import numpy as np
import pytest
from scipy import ndimage

import phasepursuit as pp
from phasepursuit import model


@pytest.fixture
def sparse():
    """A, x and y for some entries in 64."""

    def draw(seed=0, count=4, rows=56, length=64, snr=40):
        rng = np.random.default_rng([21, seed])
        A, x = model.gaussian_design(rows, length, rng), np.zeros(length, complex)
        sizes, phases = rng.uniform(1, 2, count), np.exp(2j * np.pi * rng.random(count))
        x[rng.permutation(length)[:count]] = sizes * phases
        q = abs(A @ x) ** 2
        return A, x, model.add_noise(q, model.noise_level(q, snr), rng)

    return draw


@pytest.fixture
def pattern():
    """A specimen of 32×32 pixels, and its counts behind a beamstop."""

    def draw(seed=0, phase=0.0, photons=1000, blur=0.0):
        rng, x = np.random.default_rng([22, seed]), np.zeros((32, 32), complex)
        x[10:20, 11:15], x[16:20, 15:22], x[11:13, 15:18] = 1, 0.7, 0.8
        x *= rng.uniform(0.7, 1.3, x.shape) * np.exp(1j * phase * rng.uniform(-1, 1, x.shape))
        x *= np.sqrt(photons) / np.linalg.norm(x)
        counts = rng.poisson(ndimage.gaussian_filter(abs(np.fft.fft2(x)) ** 2, blur, mode="wrap"))
        stop = np.zeros(x.shape, bool)
        stop[0, 0] = True
        return pp.operators.FarField(x.shape), x, np.ma.array(counts, mask=stop)

    return draw


@pytest.fixture
def apart():
    """The relative error under the best whole shift, mirror and phase."""

    def error(estimate, x):
        spectrum, target = np.fft.fftn(estimate.reshape(x.shape)), np.fft.fftn(x)
        overlap = max(
            abs(np.fft.ifftn(target * each)).max() for each in (spectrum, spectrum.conj())
        )
        energy = np.linalg.norm(x) ** 2
        return np.sqrt(max(1 + (np.linalg.norm(estimate) ** 2 - 2 * overlap) / energy, 0))

    return error
