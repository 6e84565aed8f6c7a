import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import fft, signal

import phasepursuit as pp
from phasepursuit import model
from phasepursuit import operators as ops

OPTICS = {"pixel": 0.2, "wavelength": 0.5}
SCAN = [(row, column) for row in range(0, 9, 2) for column in range(0, 11, 2)]
INSTRUMENTS = {
    "coded": lambda: pp.CodedDiffraction(model.random_masks((3, 5, 6)), fftshift=True),
    "spectrogram": lambda: ops.Spectrogram(np.hanning(9), 3, 31),
    "planes": lambda: ops.Propagation((7, 8), distances=[-0.2, 0, 0.15], **OPTICS),
    "focus": lambda: ops.ThroughFocus(
        (9, 12), numerical_aperture=0.9, depths=[-0.4, 0.4], **OPTICS
    ),
    "scan": lambda: ops.Ptychography(model.random_masks((5, 4)), SCAN, (13, 14), fftshift=True),
    "tilts": lambda: ops.FourierPtychography(
        (8, 9), numerical_aperture=0.6, tilts=[(0, 0), (0.7, -0.4)], defocus=1, **OPTICS
    ),
    "support": lambda: ops.Support(np.eye(5)),
    "composed": lambda: INSTRUMENTS["planes"]() @ ops.Support(np.tri(7, 8)),
}


@pytest.mark.parametrize("name", INSTRUMENTS)
def test_the_adjoint_is_the_conjugate_transpose_and_arguments_stay(name):
    A = INSTRUMENTS[name]()
    columns, rows = np.eye(A.shape[1], dtype=complex), np.eye(A.shape[0], dtype=complex)
    assert_allclose(A.H @ rows, (A @ columns).conj().T, atol=1e-12)
    assert (np.linalg.norm(rows), np.linalg.norm(columns)) == tuple(np.sqrt(A.shape))


def test_centred_patterns_are_numpys():
    masks, x = model.random_masks((2, 5, 6)), model.random_signal(30)
    wanted = np.fft.fftshift(np.fft.fft2(masks * x.reshape(5, 6)), (1, 2))
    assert_allclose(pp.CodedDiffraction(masks, fftshift=True) @ x, wanted.ravel())


def test_the_spectrogram_is_scipys():
    x, window = np.random.default_rng(0).standard_normal(64), signal.get_window("hann", 16)
    theirs = signal.ShortTimeFFT(window, 4, 1, fft_mode="twosided").stft(x, p0=2, p1=12)
    ours = (ops.Spectrogram(window, 4, 64) @ x).reshape(-1, 16)
    assert_allclose(abs(ours[:10]), abs(theirs.T), atol=1e-12)


def test_a_gaussian_beam_doubles_its_area_over_the_rayleigh_range():
    grid, waist, wavelength = (np.arange(64) - 32) * 4.0, 16, 0.5
    beam = np.exp(-np.add.outer(grid**2, grid**2) / waist**2)
    A = ops.Propagation(
        beam.shape, pixel=4, wavelength=wavelength, distances=np.pi * waist**2 / wavelength
    )
    assert_allclose(abs(A @ beam.ravel()) ** 2, beam.ravel() / 2, atol=1e-4)


def test_a_converging_wave_comes_to_a_focus_at_a_positive_distance():
    squares, optics = (
        np.add.outer(*[(np.arange(32) - 16) ** 2] * 2),
        {"pixel": 1, "wavelength": 0.5},
    )
    wave = np.exp(-squares / 100 - 1j * np.pi * squares / (0.5 * 60))
    A = ops.Propagation(wave.shape, distances=[-60, 60], **optics)
    before, after = abs(A @ wave.ravel()).reshape(2, -1).max(1)
    assert before < 1 < 5 < after


def test_a_clear_pupil_gives_airys_disc_and_a_dark_axis_at_the_known_defocus():
    wavelength, aperture = 0.5, 0.1
    optics = {"pixel": 0.61 * wavelength / aperture / 4, "wavelength": wavelength}
    depths = [0, 2 * wavelength / aperture**2]
    A = ops.ThroughFocus((256, 256), numerical_aperture=aperture, depths=depths, **optics)
    focus, beyond = abs(A @ np.ones(A.shape[1])).reshape(A.frame_shape) ** 2
    assert focus[128, 128] == focus.max()
    assert max(focus[128, 132], beyond[128, 128]) < 1e-3 * focus.max() < focus[128, 131]


def test_a_scans_pattern_is_the_fft_of_the_lit_patch():
    probe, specimen = model.random_masks((3, 4)), model.random_masks((8, 9), 1)
    A = ops.Ptychography(probe, [(0, 0), (1.0, 2.5)], (8, 9), pixel=0.5)
    assert_allclose((A @ specimen.ravel())[12:], fft.fft2(probe * specimen[2:5, 5:9]).ravel())


def test_a_tilted_wave_brings_a_grating_beyond_the_aperture_into_view():
    tilts = [(0, 0), (0, 0.5), (0, -0.5)]
    A = ops.FourierPtychography(
        (10, 10), pixel=1, wavelength=0.5, numerical_aperture=0.1, tilts=tilts
    )
    shape = A.image(np.ones(A.shape[1])).shape
    grating = np.ones(shape) * np.exp(-2j * np.pi * np.arange(shape[1]) * 10 / shape[1])
    assert_allclose(A.image(A.spectrum(grating)), grating, atol=1e-12)
    assert_allclose(abs(A @ A.spectrum(grating)).reshape(3, -1).mean(1), [0, 1, 0], atol=1e-12)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: ops.Ptychography(np.ones((4, 4)), [(0, 5)], (8, 8)), "leaves the specimen"),
        (lambda: ops.Ptychography(np.ones((4, 4)), [0, 1, 2], (8, 8)), "K×2"),
        (lambda: ops.Propagation(8, distances=1, **OPTICS), "shape must be"),
        (
            lambda: ops.ThroughFocus((8, 8), numerical_aperture=1.4, depths=0, **OPTICS),
            "cannot hold",
        ),
        (lambda: ops.ThroughFocus((8, 8), numerical_aperture=1.2, depths=0, **OPTICS), "immersion"),
        (lambda: ops.Support([3, 7]), "booleans"),
        (lambda: ops.Spectrogram(np.ones(4), 0, 8), "hop"),
    ],
)
def test_an_impossible_instrument_is_refused(build, words):
    with pytest.raises(ValueError, match=words):
        build()
