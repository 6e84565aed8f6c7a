"""Every model's derivatives, against finite differences of its means."""

import numpy as np
import pytest

import phasepursuit as pp
from phasepursuit import model
from phasepursuit import operators as ops
from phasepursuit._core.problem import checked_problem
from phasepursuit._models.assembly import assemble
from phasepursuit._models.tones.model import ToneModel
from phasepursuit._models.wrapped import WithOffset
from phasepursuit._models.zernike import Zernike, polynomials

OPTICS = {"pixel": 0.2, "wavelength": 0.5}
CODED = pp.CodedDiffraction(model.random_masks((4, 5, 6)))
FOCUS = ops.ThroughFocus((12, 12), numerical_aperture=0.9, depths=[-0.3, 0.4], **OPTICS)
POSITIONS = np.random.default_rng(0).uniform(0, 4, (7, 2))


def assembled(A, missing=(), signal_of=None, **unknown):
    y = np.ma.array(np.ones(A.shape[0]), mask=np.isin(np.arange(A.shape[0]), missing))
    instrument = None if isinstance(A, np.ndarray) else A
    problem = checked_problem(A, y, None, 1, instrument=instrument)
    return assemble(problem, signal_of=signal_of, **unknown).model


def scan(**arguments):
    return ops.Ptychography(model.random_masks((6, 5)), POSITIONS, (11, 10), **arguments)


MODELS = {
    "a signal with an offset": lambda: WithOffset(assembled(model.gaussian_design(20, 3))),
    "atoms": lambda: assembled(CODED, dictionary=model.gaussian_design(30, 4)),
    "tones": lambda: ToneModel(model.gaussian_design(20, 6), 2),
    "every effect, and a lost frame": lambda: assembled(
        CODED, [3, *range(30, 60)], calibrate=("shift", "blur", "gain", "response", "background")
    ),
    "uneven groups": lambda: assembled(
        model.gaussian_design(20, 3), calibrate=("gain", "background"), groups=np.arange(20) % 3
    ),
    "positions": lambda: assembled(scan(fftshift=True), calibrate=("positions",)),
    "modes": lambda: assembled(scan(modes=2), calibrate=("probe", "positions", "gain")),
    "near field": lambda: assembled(scan(wavelength=0.5, distance=4), calibrate=("probe",)),
    "pupil": lambda: assembled(
        ops.FourierPtychography(
            (8, 9), numerical_aperture=0.7, tilts=[(0, 0), (0.5, -0.4)], **OPTICS
        ),
        calibrate=("pupil",),
    ),
    "zernike": lambda: assembled(
        FOCUS,
        signal_of=lambda it: Zernike(it, polynomials(3, *FOCUS.pupil_coordinates), FOCUS.aperture),
    ),
}


@pytest.fixture(params=MODELS)
def case(request):
    built, rng = MODELS[request.param](), np.random.default_rng(1)
    return built, 0.2 * rng.standard_normal((1, built.size)), rng


def test_push_is_the_derivative_and_pull_its_transpose(case):
    built, point, rng = case
    linearised, step = built.linearise(point), rng.standard_normal(point.shape)
    more, less = (built.linearise(point + size * step).means for size in (1e-6, -1e-6))
    change = linearised.push(step)
    np.testing.assert_allclose(change, (more - less) / 2e-6, atol=1e-6 * abs(change).max())
    slopes = rng.standard_normal(change.shape)
    assert np.vdot(linearised.pull(slopes), step) == pytest.approx(np.vdot(slopes, change))
    if built.has_jacobian:
        np.testing.assert_allclose(linearised.jacobian()[0] @ step[0], change[0], atol=1e-9)


def test_the_global_phase_and_a_shared_gain_change_no_reading(case):
    built, point, _ = case
    linearised = built.linearise(point)
    for symmetry in built.symmetries(point[0])[:1]:
        assert abs(linearised.push(symmetry[None])).max() < 1e-9 * abs(linearised.means).max()


def test_the_zernike_polynomials_are_orthonormal_and_in_ansi_order():
    rows, columns = np.meshgrid(*[np.linspace(-1, 1, 401)] * 2, indexing="ij")
    inside = np.hypot(rows, columns) <= 1
    rows, columns = rows[inside], columns[inside]
    terms, squares = polynomials(5, rows, columns), rows**2 + columns**2
    np.testing.assert_allclose(terms @ terms.T / rows.size, np.eye(21), atol=0.01)
    printed = {
        1: 2 * rows,
        3: 6**0.5 * 2 * rows * columns,
        4: 3**0.5 * (2 * squares - 1),
        8: 8**0.5 * (3 * squares - 2) * columns,
        12: 5**0.5 * (6 * squares**2 - 6 * squares + 1),
    }
    for index, values in printed.items():
        np.testing.assert_allclose(terms[index], values, atol=1e-12)
