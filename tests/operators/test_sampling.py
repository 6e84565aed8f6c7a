import numpy as np
import pytest

import phasepursuit as pp
from phasepursuit import operators as ops

pytestmark = pytest.mark.filterwarnings("error")


def planes(pixel, wavelength, distance, side=64):
    return ops.Propagation(
        (side, side), pixel=pixel, wavelength=wavelength, distances=[0, distance]
    )


def focus(pixel, wavelength, depth):
    optics = {"pixel": pixel, "wavelength": wavelength, "numerical_aperture": 0.8}
    return ops.ThroughFocus((32, 32), depths=[0, depth], **optics)


def tilted(pixel, wavelength, defocus):
    optics = {"pixel": pixel, "wavelength": wavelength, "numerical_aperture": 0.1}
    return ops.FourierPtychography((32, 32), tilts=[(0, 0)], defocus=defocus, **optics)


@pytest.mark.parametrize(
    ("build", "lengths"),
    [
        (planes, (1, 0.5, 120)),  # Fresnel's limit is side·pixel²/wavelength = 128
        (planes, (1e-6, 0.5e-6, -120e-6)),
        (planes, (1, 0.5, 0)),
        (planes, (5, 10, 40)),  # an antenna's near field holds grazing waves
        (planes, (1, 10, 3)),
        (planes, (1.8e-7, 1e-10, 1e-4)),  # X-rays, almost in contact
        (focus, (0.13, 0.52, 1.3)),
        (tilted, (1.5, 0.5, 1e-3)),  # almost in focus
    ],
)
def test_sound_optics_draw_no_warning(build, lengths):
    assert build(*lengths).shape[0]


@pytest.mark.parametrize(
    ("build", "lengths"),
    [
        (planes, (1, 0.5, 150)),
        (planes, (1, 0.5, -300)),
        (focus, (0.13, 0.52, 4)),
        (tilted, (1.5, 0.5, 500)),
    ],
)
def test_aliasing_is_named_at_the_callers_line(build, lengths):
    with pytest.warns(pp.TrustWarning, match="aliases.*Pad the field") as issued:
        build(*lengths)
    assert [warning.filename for warning in issued] == [__file__]


def test_light_wraps_round_beyond_the_limit_and_the_advised_padding_stops_it():
    def seen(side):
        """A narrow, tilted beam, on the 64 pixels about its start."""
        grid = np.arange(side) - side // 2
        beam = np.outer(np.exp(-((grid / 8) ** 2)), np.exp(-((grid / 8) ** 2) + 2.2j * grid))
        frame = (planes(1, 0.5, 300, side) @ beam.ravel()).reshape(2, side, side)[1]
        return np.sum(abs(frame[:, abs(grid) <= 32]) ** 2) / np.sum(abs(beam) ** 2)

    with pytest.warns(pp.TrustWarning, match="to 151×151"):
        assert seen(64) > 0.99
    assert seen(151) < 0.01


@pytest.mark.parametrize(
    ("build", "lengths"),
    [
        (planes, (3.45, 532, 1000)),  # nm, among µm
        (planes, (3.45, 532e-9, 1000)),  # m
        (planes, (1, 0.5, 0.1)),  # mm
        (planes, (1, 0.5, 1e5)),  # nm
        (focus, (0.13, 520, 1.3)),
        (focus, (0.13e-6, 0.52, 1.3)),
        (focus, (0.13, 0.52, 1.3e-6)),
        (focus, (0.13, 0.52, 1300)),
        (tilted, (1.5, 500, 0)),
    ],
)
def test_mixed_units_are_named(build, lengths):
    with pytest.warns(pp.TrustWarning, match="mixed units"):
        build(*lengths)
