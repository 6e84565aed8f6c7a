"""`pp.fit`: the engine, for a user's own function."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phasepursuit._core import checks
from phasepursuit._core.doubts import TrustWarning
from phasepursuit._core.readings import check_readings, describe_noise
from phasepursuit._fit import error_bars
from phasepursuit._fit.assess import Evidence, assess
from phasepursuit._fit.fisher import Factored
from phasepursuit._fit.learning import learn
from phasepursuit._fit.search import Limits
from phasepursuit._models.base import Model
from phasepursuit._models.function import Function
from phasepursuit._models.wrapped import Subset
from phasepursuit._noise.detector import request

_MAX_ENTRIES = 2**26  # of the Jacobian: half a gigabyte
_SHOWN = 12  # parameters


@dataclass(frozen=True, eq=False, repr=False)
class FitResult:
    """The parameters of a function, and how far to trust them.

    Attributes
    ----------
    x : ndarray
        The parameters, in the shape of `start`.
    std : ndarray
        Their standard errors, from the Cramér-Rao bound under the noise of the fit, so that
        x ± 1.96 of them is a 95% interval. That of a complex one is √(var Re + var Im). It is
        infinite for a parameter that y cannot determine, and NaN if no reading is spare.
    covariance : ndarray
        Of the flattened parameters; of their real and imaginary parts in turn, if they are complex.
    fitted : ndarray
        What the fit expects of every reading, the masked ones too, with any background.
    converged : bool
        Whether the last descent came to rest.
    sigma, warnings, noise, background, saturation, floor, outliers
        As in `Result`.
    """

    x: NDArray
    std: NDArray
    covariance: NDArray
    fitted: NDArray
    sigma: float
    converged: bool
    warnings: tuple[str, ...]
    noise: str
    background: float | NDArray
    saturation: float | None
    floor: float | None
    outliers: NDArray

    def __repr__(self) -> str:
        pairs = list(zip(self.x.flat, self.std.flat, strict=True))
        lines = [
            *(f"x[{k}] = {x:.6g} ± {std:.2g}" for k, (x, std) in enumerate(pairs[:_SHOWN])),
            *([f"and {len(pairs) - _SHOWN:,} more"] if len(pairs) > _SHOWN else []),
            f"noise: {describe_noise(self.noise, self.background, self.saturation, self.outliers)}",
            f"sigma: {self.sigma:.4g}",
            *(f"warning: {words}" for words in self.warnings),
        ]
        return "\n  ".join(["FitResult", *lines])


def fit(
    model: Callable[[NDArray], ArrayLike],
    y: ArrayLike,
    start: ArrayLike,
    *,
    seed: Any = 0,
    noise: str = "auto",
    weights: ArrayLike | None = None,
    background: ArrayLike | str | None = None,
    saturation: float | None = None,
    floor: float | None = None,
    max_starts: int = 13,
    max_iter: int = 1000,
) -> FitResult:
    """Fit a function to readings, and learn their noise as `solve` does.

    Parameters
    ----------
    model : callable
        Takes parameters in the shape of `start`, and gives the mean readings in the shape of y.
        It must be smooth. Where parameters are not allowed, it may give NaN.
    y : array_like
        The readings. Masked entries are left out.
    start : array_like
        The first guess, real or complex. If it leads to no close fit, others round it are tried.
    seed : int, Generator or None
        For those.
    noise, weights, background, saturation, floor
        As in `solve`.
    max_starts, max_iter : int
        The most starts, and the most iterations of one descent.

    Examples
    --------
    >>> import numpy as np, phasepursuit as pp
    >>> t = np.linspace(0, 5, 200)
    >>> counts = np.random.default_rng(0).poisson(400 * np.exp(-t / 1.5))
    >>> result = pp.fit(lambda p: p[0] * np.exp(-t / p[1]), counts, start=[300, 1])
    >>> result.noise, bool(abs(result.x[1] - 1.5) < 2 * result.std[1])
    ('poisson', True)
    """
    if not callable(model):
        raise TypeError(f"model must be a function of the parameters, not {type(model).__name__}.")
    start = checks.array("start", start, real=not np.iscomplexobj(start))
    if np.size(y) * start.size * (1 + np.iscomplexobj(start)) > _MAX_ENTRIES:
        raise ValueError(
            f"{np.size(y):,} readings and {start.size:,} parameters make a Jacobian of more than "
            f"{_MAX_ENTRIES:,} entries. For y = |Ax|², pp.solve needs none."
        )
    limits = Limits(
        checks.integer("max_starts", max_starts), checks.integer("max_iter", max_iter), 1e-12
    )
    function = Function(model, start)
    if np.squeeze(y).shape != tuple(side for side in function.shape if side != 1):
        raise ValueError(f"y has shape {np.shape(y)}, but model(start) has {function.shape}.")
    count = math.prod(function.shape)
    flat_weights = None if weights is None else np.ravel(weights)
    readings = check_readings(np.ravel(y), flat_weights, (count, -1), function.unknowns)
    asked = request(readings, noise, background, saturation, floor)
    whole: Model = function if readings.places is None else Subset(function, readings.places, count)
    rng = np.random.default_rng(checks.seed(seed))
    with np.errstate(all="ignore"):  # the function may be NaN at a step that is then refused
        (solution,) = learn(whole, [asked], function.start, limits, rng)
    best = solution.fit
    evidence = Evidence(best, solution.outcome, solution.doubts, solution.is_patchy)
    trust = assess(evidence, "the model is right, and that the start is near")
    doubts = list(trust.doubts)
    assert isinstance(best.fisher, Factored)
    covariance, blind = _covariance(*best.joint, best.fisher)
    covariance *= trust.variance * trust.widening**2
    covariance[blind] = covariance[:, blind] = np.nan
    covariance[blind, blind] = np.inf
    std = np.sqrt(covariance.diagonal().reshape(start.size, -1).sum(axis=1)).reshape(start.shape)
    if blind.any():
        doubts.insert(0, _unidentified(np.flatnonzero(np.isinf(std))))
    if not best.converged:
        doubts.append("The fit did not converge. Raise max_iter, or give a nearer start.")
    for doubt in doubts:
        warnings.warn(doubt, TrustWarning, stacklevel=2)
    report = best.detector.report(background)
    fitted = function.linearise(best.point[None]).means[0] + report["background"]
    return FitResult(
        function.parameters(best.point),
        std,
        covariance,
        fitted.reshape(np.shape(y)),
        trust.sigma,
        best.converged,
        tuple(doubts),
        **report,
    )


def _covariance(model: Model, point: NDArray, fisher: Factored) -> tuple[NDArray, NDArray]:
    """For σ = 1, and which real parameters it does not hold for."""
    errors = error_bars.real_spread(error_bars.spread(model, point, fisher))
    size = errors.shape[1]
    blind = fisher.blind_parameters()[:size] if fisher.deficit else np.zeros(size, bool)
    return errors.T @ errors, blind


def _unidentified(places: NDArray) -> str:
    names = ", ".join(f"x[{place}]" for place in places[:_SHOWN])
    return (
        f"The readings cannot identify {names}{', …' * (places.size > _SHOWN)}: some change there "
        "leaves the model as it is, so the standard errors are infinite. Fix one such parameter."
    )
