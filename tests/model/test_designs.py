import numpy as np
import pytest

from phasepursuit import model


def test_gaussian_parts_are_independent_standard_normals():
    A = model.gaussian_design(400, 250, seed=1)
    assert A.shape == (400, 250)
    parts = np.stack([A.real.ravel(), A.imag.ravel()])
    np.testing.assert_allclose(parts @ parts.T / A.size, np.eye(2), atol=0.02)


def test_masks_follow_the_papers_law():
    masks = model.random_masks((4, 100, 250), seed=1)
    bright = np.isclose(abs(masks), np.sqrt(3))
    assert bright.mean() == pytest.approx(0.2, abs=0.01)
    np.testing.assert_allclose(abs(masks[~bright]), np.sqrt(0.5))
    for phase in (1, -1, 1j, -1j):
        assert np.isclose(masks / abs(masks), phase).mean() == pytest.approx(0.25, abs=0.01)


def test_masked_fourier_design_takes_unnormalised_ffts():
    x = model.random_signal(5)
    patterns = np.fft.fft(model.random_masks((3, 5), seed=2) * x)
    np.testing.assert_allclose(model.masked_fourier_design(15, 5, seed=2) @ x, patterns.ravel())


def test_masked_fourier_design_needs_whole_masks():
    with pytest.raises(ValueError, match="multiple of length"):
        model.masked_fourier_design(40, 16)


@pytest.mark.parametrize("design", [model.gaussian_design, model.masked_fourier_design])
def test_the_seed_decides_the_draw(design):
    np.testing.assert_array_equal(design(16, 8, 3), design(16, 8, np.random.default_rng(3)))
    assert not np.array_equal(design(16, 8, 3), design(16, 8, 4))
