import numpy as np
import pytest
from scipy import integrate, stats

from phasepursuit import model
from phasepursuit._core.problem import Problem
from phasepursuit._fit.state import Fit
from phasepursuit._models.signal import Signal
from phasepursuit._noise.detector import Detector
from phasepursuit._noise.losses import Amplitudes, Likelihood
from phasepursuit._noise.models import MODELS, Poisson

each_model = pytest.mark.parametrize("noise", [it(2.0) for it in MODELS.values()], ids=list(MODELS))


def cost(noise, y, mean):
    return noise.cost(y, mean, noise.residual(y, mean))


@each_model
def test_the_slope_equals_finite_differences_on_both_sides_of_zero(noise):
    y, mean = np.random.default_rng(0).uniform(-3, 20, (2, 200))
    slope = (cost(noise, y, mean + 1e-6) - cost(noise, y, mean - 1e-6)) / 2e-6
    stated = -2 * noise.residual(y, mean) / np.sqrt(noise.variance(mean))
    np.testing.assert_allclose(slope, stated, atol=1e-6)


@each_model
@pytest.mark.parametrize("real", [False, True])
def test_the_gradient_and_fisher_matrix_equal_finite_differences(noise, real):
    rng = np.random.default_rng(1)
    problem = Problem(model.gaussian_design(30, 3, rng), np.ones(30), real)
    signal, point = Signal(problem), rng.standard_normal(3 if real else 6)
    clean, weights = signal.linearise(point[None]).means[0], rng.uniform(0.5, 2, 30)
    detector = Detector.plain(clean, weights, noise=noise)

    def total(at):
        return Fit.at(signal, detector, at).terms.cost.sum()

    steps, off = 1e-4 * np.eye(point.size), point + 0.1
    linearised = signal.linearise(off[None])
    misfit = Likelihood.of([detector]).at(linearised.means, np.zeros(1, int))
    assert misfit.costs[0] == pytest.approx(total(off))
    np.testing.assert_allclose(
        linearised.pull(misfit.slopes)[0],
        [(total(off + a) - total(off - a)) / 2e-4 for a in steps],
        rtol=1e-5,
    )
    # At an exact fit, the cost's Hessian is twice the Fisher matrix.
    hessian = [[total(point + a + b) - total(point + a - b) for a in steps] for b in steps]
    fit, jacobian = Fit.at(signal, detector, point), signal.linearise(point[None]).jacobian()[0]
    fisher = (jacobian.T * fit.weights) @ jacobian
    np.testing.assert_allclose(np.array(hessian) / 4e-8, fisher, atol=1e-3 * fisher.max())
    assert fit.leverages.sum() == pytest.approx(problem.unknowns)
    eigenvalues = np.linalg.eigvalsh(fisher)[-problem.unknowns :]
    assert fit.fisher.log_det == pytest.approx(np.log(eigenvalues).sum())


@pytest.mark.parametrize("kind", ["amplitudes", "cauchy"])
def test_a_robust_loss_has_the_slopes_of_its_costs(kind):
    y, means = np.random.default_rng(2).exponential(size=(2, 1, 60))
    y[0, :3], y[0, 3:9], weights = 30, -0.4, np.arange(60)[None] % 7 / 3
    loss = Amplitudes(y, weights, float)
    if kind == "cauchy":
        loss = Likelihood(y, weights, Poisson, np.ones((1, 1)), y == 30, cauchy=np.ones(1))
    steps, rows = 1e-6 * np.eye(60), np.zeros(60, int)
    slopes = (loss.at(means + steps, rows).costs - loss.at(means - steps, rows).costs) / 2e-6
    np.testing.assert_allclose(loss.at(means, rows[:1]).slopes[0], slopes, atol=1e-5)


def test_poissons_cost_is_the_deviance_of_counts():
    counts, mean = np.array([0.0, 1, 7, 120]), np.array([0.5, 3, 6.5, 99])
    deviance = 2 * (stats.poisson.logpmf(counts, counts) - stats.poisson.logpmf(counts, mean))
    np.testing.assert_allclose(cost(Poisson(1e-9), counts, mean) / 1e-9, deviance, rtol=1e-6)


@pytest.mark.parametrize(("y", "mean"), [(-2, 5), (5, -2), (-1, -3)])
def test_poissons_cost_goes_on_below_zero(y, mean):
    noise = Poisson(2.0)
    exact = integrate.quad(lambda s: 2 * (y - s) / noise.variance(s), mean, y, points=[0])[0]
    assert cost(noise, np.float64(y), np.float64(mean)) == pytest.approx(exact)
