"""The default method."""

import numpy as np
import pytest
from scipy.optimize import least_squares

import phasepursuit as pp
from phasepursuit import model
from phasepursuit._methods import dispatch


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("measurements", "length"), [(3, 1), (12, 2), (64, 16), (600, 100)])
def test_noiseless_recovery(trial, measurements, length, real):
    A, x, *_ = trial(measurements, length, real=real)
    result = pp.solve(A, abs(A @ x) ** 2, real=real)
    assert result.converged
    assert result.warnings == ()
    assert np.isrealobj(result.x) == real
    assert model.squared_error(result.x, x) < 1e-15 * length


@pytest.mark.parametrize(
    ("measurements", "length", "snr_db"), [(64, 16, 25), (128, 16, 12), (400, 100, 25)]
)
def test_it_ends_at_the_least_squares_fit(trial, measurements, length, snr_db):
    A, x, y, _ = trial(measurements, length, snr_db=snr_db)
    fit = least_squares(
        lambda v: y - abs(A @ v.view(complex)) ** 2,
        x.view(float),
        lambda v: -2 * (A.conj() * (A @ v.view(complex))[:, None]).view(float),
        ftol=1e-14,
    )
    result = pp.solve(A, y)
    assert result.costs[-1] == pytest.approx(2 * fit.cost, rel=1e-5)
    assert np.all(np.diff(result.costs) <= 0)
    assert model.squared_error(result.x, fit.x.view(complex)) < 1e-3 * result.expected_mse


def test_rows_of_very_different_gain_still_converge(measure):
    A = model.gaussian_design(800, 100) * np.logspace(-1, 0, 800)[:, None]
    x = model.random_signal(100, 1)
    result = pp.solve(A, measure(A, x, 50)[0], max_iter=200)
    assert result.converged
    assert model.squared_error(result.x, x) < 2 * result.expected_mse


def test_columns_may_have_any_units(trial):
    A, _, y, _ = trial()
    units = np.logspace(-4, 4, 16)
    assert model.squared_error(pp.solve(A * units, y).x * units, pp.solve(A, y).x) < 1e-9


@pytest.mark.filterwarnings("ignore::phasepursuit.TrustWarning")
def test_more_starts_find_the_fits_that_the_first_misses(trial):
    first_misses = 0
    for seed in range(100):
        A, x, y, _ = trial(48, 16, seed)
        from_truth = pp.solve(A, y, x0=x, max_starts=1).costs[-1] * (1 + 1e-6)
        assert pp.solve(A, y).costs[-1] <= from_truth
        first_misses += pp.solve(A, y, max_starts=1).costs[-1] > from_truth
    assert first_misses >= 2


def test_a_poor_start_does_no_harm(trial):
    A, _, y, _ = trial()
    assert model.squared_error(pp.solve(A, y, x0=np.ones(16)).x, pp.solve(A, y).x) < 1e-9


@pytest.mark.filterwarnings("ignore::phasepursuit.TrustWarning")
def test_hard_problems_get_more_starts(trial):
    def starts_taken(measurements):
        A, _, y, _ = trial(measurements)
        return dispatch.run(A, y, "auto", "native", False, 0, {})[1].solution.outcome.starts

    assert starts_taken(128) == 3
    assert starts_taken(40) > 8


def test_a_search_cut_short_says_that_its_starts_disagree(trial):
    A, _, y, _ = trial(192, 64, snr_db=20)
    with pytest.warns(pp.TrustWarning, match="starts did not agree"):
        pp.solve(A, y, max_starts=3)


@pytest.mark.filterwarnings("ignore:The design is ambiguous")
def test_the_search_reports_a_twin_that_it_finds(measure):
    # A real design behind one mask: the twin is neither x's conjugate nor its mirror image.
    A = model.gaussian_design(48, 16).real * model.random_signal(16, 1)
    with pytest.warns(pp.TrustWarning, match="quite different signal"):
        pp.solve(A, measure(A, model.random_signal(16, 2), 25)[0])


def test_running_out_of_iterations_shows_in_the_status(trial):
    A, _, y, _ = trial()
    result = pp.solve(A, y, max_iter=1, max_starts=1)
    assert (result.status, result.converged, result.iterations) == ("max-iter", False, 1)
    assert "max_iter" in result.message
