import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from phasepursuit._numerics.quasi_newton import Evaluation, minimise


def rosenbrock(points, rows):
    gradients = np.array([rosen_der(point) for point in points])
    costs = np.array([rosen(point) for point in points])
    return Evaluation(costs, 2 * points, lambda: gradients, lambda _: np.ones_like(points))


def test_it_finds_rosenbrocks_minimum_and_never_goes_uphill():
    (end,) = minimise(rosenbrock, np.zeros((1, 6)), 500, 0, np.full(1, 1e-20))
    assert end.converged
    assert (np.diff(end.costs) <= 0).all()
    np.testing.assert_allclose(end.point, 1, atol=1e-7)
    np.testing.assert_array_equal(end.values, 2 * end.point)


def test_rows_end_where_each_would_alone():
    starts, floors = np.random.default_rng(0).uniform(0, 2, (5, 3)), np.full(5, 1e-20)
    for start, together in zip(starts, minimise(rosenbrock, starts, 500, 0, floors), strict=True):
        (alone,) = minimise(rosenbrock, start[None], 500, 0, floors[:1])
        np.testing.assert_allclose(together.point, alone.point, atol=1e-7)


def test_the_exact_diagonal_solves_a_quadratic_in_one_step():
    scales = np.logspace(0, 8, 5)[None]

    def objective(points, rows):
        costs = 1 + np.vecdot(scales, points**2) / 2
        return Evaluation(costs, points, lambda: scales * points, lambda _: scales)

    (end,) = minimise(objective, np.ones((1, 5)), 50, 1e-12, np.zeros(1))
    assert len(end.costs) == 1
    np.testing.assert_allclose(end.point, 0, atol=1e-12)


def test_large_residuals_converge_quickly_although_gauss_newton_alone_would_crawl():
    """The residuals are (p + 1, 0.9p² + p − 1), for which its error shrinks by 0.9 a step."""

    def objective(points, rows):
        residuals = np.hstack([points + 1, 0.9 * points**2 + points - 1])
        slopes = np.hstack([np.ones_like(points), 1.8 * points + 1])
        gradients, hessians = np.vecdot(residuals, slopes), np.vecdot(slopes, slopes)
        costs = np.vecdot(residuals, residuals) / 2
        return Evaluation(
            costs, points, lambda: gradients[:, None], lambda _: hessians[:, None, None]
        )

    (end,) = minimise(objective, np.ones((1, 1)), 25, 1e-14, np.zeros(1))
    assert end.converged
    assert end.point[0] == pytest.approx(0, abs=1e-5)
