import numpy as np
import pytest
from numpy.testing import assert_allclose

import phasepursuit as pp
from phasepursuit._models.tones import candidates, scan
from phasepursuit._models.tones.candidates import Candidates


def responses(A, frequencies):
    return candidates.responses(A, candidates.waves(frequencies, A.shape[1]))


@pytest.mark.parametrize("length", [2, 7, 8])
def test_the_fft_gives_each_tone_s_response(length):
    A = pp.model.gaussian_design(5, length)
    grid = scan.make_grid(A, 0.3)
    assert_allclose(grid.responses, responses(A, grid.frequencies))


@pytest.mark.parametrize("block", [2**18, 100])
def test_a_missing_tone_is_found_without_iterating(A, monkeypatch, block):
    monkeypatch.setattr(scan, "_BLOCK", block)
    grid = scan.make_grid(A, 0.3)
    frequencies, amplitudes = np.array([1.0, grid.frequencies[20]]), np.array([2, 0.5j])
    y = np.abs(amplitudes @ responses(A, frequencies)) ** 2
    known = Candidates(np.ones((1, 1)), np.ones((1, 1), complex), np.zeros(1))

    fits = scan.add_tone(A, y, grid, known, each=3)
    assert_allclose(fits.frequencies[0], frequencies)
    assert_allclose(fits.amplitudes[0], amplitudes, atol=1e-6)
    fitted = np.abs(fits.amplitudes[:, None] @ responses(A, fits.frequencies))[:, 0] ** 2
    assert_allclose(fits.costs, np.sum((y - fitted) ** 2, axis=1), atol=1e-6)
