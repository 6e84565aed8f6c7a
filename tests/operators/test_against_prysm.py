"""Each optical instrument against prysm, an independent library.

Its propagator is Fresnel's, so the light here keeps to shallow angles. Its lengths are in mm, but
for wavelengths in µm.
"""

import sys
from importlib import metadata
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from phasepursuit import model
from phasepursuit import operators as ops

SIDE, PIXEL, WAVELENGTH, APERTURE = 15, 0.05, 0.5, 0.004
OPTICS = {"pixel": PIXEL, "wavelength": WAVELENGTH / 1000}
FIELD = model.random_signal(SIDE**2).reshape(SIDE, SIDE)


@pytest.fixture
def prysm(monkeypatch):
    # It asks pkg_resources for its own version, and setuptools no longer has that module.
    stand_in = SimpleNamespace(get_distribution=metadata.distribution)
    monkeypatch.setitem(sys.modules, "pkg_resources", stand_in)
    return pytest.importorskip("prysm.propagation")


def assert_same_intensities(A, x, fields):
    wanted = abs(np.array(fields)) ** 2
    assert_allclose(abs(A @ x.ravel()) ** 2, wanted.ravel(), atol=2e-3 * wanted.mean())


def downstream(prysm, field, distance):
    return prysm.angular_spectrum(field, WAVELENGTH, PIXEL, distance, Q=1)


def test_propagation_has_its_sign(prysm):
    A = ops.Propagation(FIELD.shape, distances=[-20, 0, 50], **OPTICS)
    assert_same_intensities(A, FIELD, [downstream(prysm, FIELD, z) for z in (-20, 0, 50)])


def test_through_focus_is_its_image_turned_by_half_a_turn(prysm):
    A = ops.ThroughFocus(FIELD.shape, numerical_aperture=APERTURE, depths=[-20, 0, 50], **OPTICS)
    image = np.rot90(prysm.focus(FIELD * A.aperture, Q=1), 2)
    fields = [downstream(prysm, image, z) for z in (-20, 0, 50)]
    assert_same_intensities(A, FIELD[A.aperture], fields)


def test_coded_patterns_are_its_far_field(prysm):
    masks = model.random_masks((2, SIDE, SIDE))
    fields = [prysm.focus(mask * FIELD, Q=1) * SIDE for mask in masks]
    assert_same_intensities(ops.CodedDiffraction(masks, fftshift=True), FIELD, fields)


def test_a_scans_patterns_are_its_far_field(prysm):
    probe, corners = model.random_masks((6, 6)), [(0, 0), (2, 7)]
    fields = [prysm.focus(probe * FIELD[r : r + 6, c : c + 6], Q=1) * 6 for r, c in corners]
    A = ops.Ptychography(probe, corners, FIELD.shape, fftshift=True)
    assert_same_intensities(A, FIELD, fields)


def test_a_tilted_image_is_that_of_its_two_lenses(prysm):
    step = OPTICS["wavelength"] / (SIDE * PIXEL)  # of the sines, from one frequency to the next
    cells = np.array([(0, 0), (4, -3)])
    lens = {"numerical_aperture": APERTURE * 0.95, "defocus": 30}
    A = ops.FourierPtychography(FIELD.shape, tilts=step * cells, **lens, **OPTICS)
    side = len(A.image(np.ones(A.shape[1])))
    specimen, zoom = model.random_signal(side**2).reshape(side, side), side // SIDE
    stop = step * np.hypot(*(np.indices(specimen.shape) - side // 2)) <= lens["numerical_aperture"]
    fields = []
    for cell in cells:
        lit = specimen * np.exp(2j * np.pi * np.tensordot(cell, np.indices(stop.shape), 1) / side)
        image = prysm.unfocus(stop * prysm.focus(lit, Q=1), Q=1)
        fields.append(downstream(prysm, image[::zoom, ::zoom], lens["defocus"]))
    assert_same_intensities(A, A.spectrum(specimen), fields)
