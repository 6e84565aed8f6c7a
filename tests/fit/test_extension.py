"""A model, a noise and a prior from outside the package get search, error bars and warnings."""

import numpy as np

import phasepursuit as pp
from phasepursuit import model
from phasepursuit._core.readings import Readings
from phasepursuit._fit.assess import Evidence, assess
from phasepursuit._fit.learning import learn
from phasepursuit._fit.search import Limits
from phasepursuit._models.base import Explicit, Model
from phasepursuit._noise.detector import request
from phasepursuit._noise.models import MODELS, White
from phasepursuit._priors import PRIORS
from phasepursuit._priors.base import Prior

ANGLES = np.linspace(0, np.pi, 90)


class Malus(Model):
    """The light behind a turning polariser: its intensity, and its angle."""

    size = 2

    def linearise(self, points):
        intensities, offsets = points[:, :1], ANGLES - points[:, 1:]
        columns = np.cos(offsets) ** 2, intensities * np.sin(2 * offsets)
        return Explicit(intensities * columns[0], lambda: np.stack(columns, axis=-1))

    def starts(self, clues):
        return np.array([[[y.max(), clues.rng.uniform(0, np.pi)]] for y in clues.y])


def test_a_model():
    rng = np.random.default_rng(0)
    y = rng.poisson(500 * np.cos(ANGLES - 0.7) ** 2) + 0.0
    y[10] = 5000
    asked = request(Readings(y), "auto", None, None, None)
    (solution,) = learn(Malus(), [asked], None, Limits(8, 100, 1e-12), rng)
    trust = assess(Evidence(solution.fit), "the polariser turns")
    std = np.sqrt(trust.variance) * np.linalg.norm(trust.bound.spread, axis=0)
    intensity, angle = solution.fit.point
    assert (np.abs([intensity - 500, angle % np.pi - 0.7]) / std < 3).all()
    assert solution.fit.detector.report(None)["outliers"].tolist() == [10]


class Speckle(White):
    """V = (1 + m/knee)², so that noise is white in the logarithm."""

    name, evidence_needed = "speckle", 10

    def variance(self, mean):
        return (1 + np.maximum(mean, 0) / self.knee) ** 2

    def residual(self, y, mean):
        return self._log(y) - self._log(mean)

    def _log(self, values):
        return self.knee * np.log1p(np.maximum(values, 0) / self.knee) + np.minimum(values, 0)


def test_a_noise(monkeypatch, trial):
    monkeypatch.setitem(MODELS, "speckle", Speckle)
    A, x, _, _ = trial(200, 8)
    y = (abs(A @ x) ** 2 + 1) * np.random.default_rng(0).lognormal(0, 0.1, 200) - 1
    result, plain = pp.solve(A, y, noise="speckle"), pp.solve(A, y, noise="poisson")
    assert result.noise == "speckle"
    assert model.squared_error(result.x, x) < 3 * result.expected_mse < 3 * plain.expected_mse


class PhaseOnly(Prior):
    """|x| = 1."""

    def nearest(self, x):
        return np.exp(1j * np.angle(x))


def test_a_prior(monkeypatch, measure):
    monkeypatch.setitem(PRIORS, "phase-only", PhaseOnly)
    A, x = model.gaussian_design(64, 16), np.exp(1j * np.angle(model.random_signal(16, 1)))
    y = measure(A, x, 30)[0]
    result = pp.solve(A, y, prior="phase-only")
    np.testing.assert_allclose(abs(result.x), 1)
    assert model.squared_error(result.x, x) < 3 * result.expected_mse
    assert result.expected_mse < 0.7 * pp.solve(A, y).expected_mse
