import numpy as np

from phasepursuit import model


def test_the_first_published_step_follows_its_formula(case):
    problem = case(snr_db=None)
    A, y, z = problem.A, problem.y, problem.start
    gradient = A.conj().T @ ((abs(A @ z) ** 2 - y) * (A @ z)) / y.size
    expected = z - (1 - np.exp(-1 / 330)) / y.mean() * gradient
    result = problem.solve("wf", x0=z, step="published", max_iter=1)
    assert model.squared_error(result.x, expected) < 1e-24


def test_the_two_rules_agree_where_entries_have_unit_power(case):
    problem = case(spoil=lambda A: A / np.sqrt(np.mean(abs(A) ** 2)))
    published, scaled = (problem.solve("wf", step=step) for step in ("published", "scaled"))
    np.testing.assert_allclose(published.costs, scaled.costs, rtol=1e-9)


def test_a_step_too_long_for_the_design_is_reported_as_divergence(case):
    problem = case(spoil=lambda A: 100 * A)
    result = problem.solve("wf", step="published")
    assert result.status == "diverged"
    assert np.isnan(result.x).all()
    assert problem.solve("wf").converged
