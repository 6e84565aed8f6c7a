"""How far to trust a fit of any model: its noise level, its error bars, and doubts in words."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

from phasepursuit._core import checks
from phasepursuit._core.doubts import UnidentifiableError
from phasepursuit._fit import error_bars, shared_errors
from phasepursuit._fit.error_bars import Bound
from phasepursuit._fit.fisher import Factored, Fisher, fisher
from phasepursuit._fit.minima import Outcome
from phasepursuit._fit.refine import suits_single_precision
from phasepursuit._fit.state import Fit

_POOR = 0.4  # noise over signal. At this SNR of 7 dB, the error leaves the bound in Figs. 5 and 6
_EXACT = 1e-6  # and that of an exact fit, which has no error to speak of
# Under the model's own error, a trace is rough anyway. An error for each entry is worth more steps.
_INEXACT_STEPS = {False: 25, True: 60}
_FEWEST_GROUPS = 4  # for a jackknife, whose errors are otherwise too uncertain themselves
_DISAGREEMENT = 1.3  # the jackknife's trace over the bound's, beyond which it takes its place

_NOT_NOISE = (
    "The misfit is the model's rather than noise: neighbouring readings err alike, as when A is "
    "inexact."
)
_REPEATS = "Readings that repeat one measurement err alike, as when that row of A is inexact."
_COVERED = {
    "bound": "The error bars assume independent errors, so the true ones may be larger.",
    "jackknife": (
        "So the error bars are the jackknife's, from how far such groups of readings disagree. "
        "They miss any error that all groups share."
    ),
}
_ILL_CONDITIONED = (
    "The design is ill-conditioned: it measures some changes to x only weakly, so expected_mse "
    "is a lower limit."
)
_ONE_WEAK_DIRECTION = (
    "The design is ill-conditioned for this x: most of the expected error lies along one change to "
    "it, such as the phase of a narrow band. So the entries err together, and the error may well "
    "be several times that expected."
)


class Evidence(NamedTuple):
    fit: Fit
    outcome: Outcome | None = None  # of the search that vouches for the point, if there was one
    doubts: tuple[str, ...] = ()  # about the readings and their noise
    is_patchy: bool = False  # whether the misfit is the model's own error
    groups: NDArray | None = None  # a label for each reading: the frames, which may share errors


class Assessment(NamedTuple):
    sigma: float  # the root mean square of the readings' standard deviations
    variance: float  # σ², which scales the bound. Both are NaN if no reading is spare
    freedom: float  # the degrees of freedom of the errors; infinite if they are known
    bound: Bound | None  # None if it was not asked for, and of infinite trace if there is none
    errors_from: str  # "bound", or "jackknife" if that stands in its place
    blindness: str | None  # why there is none
    doubts: tuple[str, ...]

    @property
    def widening(self) -> float:
        """The factor that keeps ±1.96 standard errors a 95% interval, if they are estimates."""
        return float(stdtrit(min(self.freedom, 1e9), 0.975) / ndtri(0.975))


def check_error_bars(value: Any) -> bool | str:
    if isinstance(value, str):
        return checks.choice("error_bars", value, ("bound", "jackknife"))
    return checks.flag("error_bars", value)


def assess(evidence: Evidence, advice: str, wanted: bool | str = True) -> Assessment:
    """The `advice` on a poor fit follows the words "check that"."""
    fit, outcome = evidence.fit, evidence.outcome
    variance, sigma, freedom = noise_level(fit)
    bound, blindness, errors_from, relative_mse = None, None, "bound", math.nan
    repeats = None if outcome is None else fit.model.repeats()
    if repeats is not None and not shared_errors.repeats_err_alike(fit, repeats):
        repeats = None
    if wanted:
        try:
            bound, errors_from = _errors(evidence, repeats, variance, wanted)
        except UnidentifiableError as error:
            bound, blindness = Bound(math.inf), str(error)
        freedom = 1 / (1 / freedom + 1 / bound.freedom + 1e-300) if freedom > 0 else freedom
    doubts = [*fit.model.doubts(fit.means.size)]
    if outcome is not None:
        if bound:
            x = fit.model.estimate(fit.point)
            relative_mse = variance * bound.trace / (float(np.vdot(x, x).real) or 1.0)
        doubts += outcome.doubts(relative_mse)
    doubts += evidence.doubts
    if evidence.is_patchy or repeats is not None:
        doubts.append(f"{_NOT_NOISE if repeats is None else _REPEATS} {_COVERED[errors_from]}")
    doubts += _about_the_size(fit, sigma, bound, relative_mse, advice)
    return Assessment(sigma, variance, freedom, bound, errors_from, blindness, tuple(doubts))


def _errors(
    evidence: Evidence, repeats: NDArray | None, variance: float, wanted: bool | str
) -> tuple[Bound, str]:
    """The bound, or the jackknife if it is wanted or the groups disagree by more than that."""
    fit, (model, point) = evidence.fit, evidence.fit.joint
    by_entry = wanted is not True or bool(model.calibration(point))
    draws = error_bars.DRAWS * by_entry
    steps = error_bars.MAX_STEPS if fit.detector.noise.independent else _INEXACT_STEPS[by_entry]
    matrix = information(fit)
    labels = evidence.groups if repeats is None else repeats
    if labels is None or np.count_nonzero(np.bincount(labels)) < _FEWEST_GROUPS:
        labels = np.arange(fit.means.size) if wanted == "jackknife" else None
    suspected = wanted is True and (evidence.is_patchy or repeats is not None)
    if labels is None or not (suspected or wanted == "jackknife") or not variance > 0:
        return error_bars.bound(model, point, matrix, steps, draws), "bound"
    groups = int(np.count_nonzero(np.bincount(labels)))
    if isinstance(matrix, Factored):
        bound = error_bars.bound(model, point, matrix)
        deletions = shared_errors.deletions(fit, matrix, labels) / math.sqrt(variance)
        found = error_bars.of_steps(model, point, deletions)
        if suspected and found.trace < _DISAGREEMENT * bound.trace:
            return bound, "bound"
    else:  # the bound would cost as much again, and patches leave no doubt that it is too small
        noises = shared_errors.resampled_noise(fit, labels, np.random.default_rng(0))
        scaled = (noise / math.sqrt(variance) for noise in islice(noises, max(draws, 1)))
        found = error_bars.of_draws(model, point, matrix, scaled, steps)
        found = found if by_entry else found._replace(spread=None, freedom=np.inf)
    return found._replace(freedom=min(found.freedom, groups - 1), concentration=0.0), "jackknife"


def _about_the_size(
    fit: Fit, sigma: float, bound: Bound | None, relative_mse: float, advice: str
) -> Iterator[str]:
    readings = fit.detector.excess[fit.detector.used]
    relative_noise = sigma * math.sqrt(readings.size / (readings @ readings or 1.0))
    # Counts that vary as counts should are no poor fit, however few they are.
    if relative_noise > _POOR and not fit.detector.noise.known_variance:
        yield (
            f"The estimate fits y poorly: the noise level comes to {relative_noise:.0%} of a "
            "typical reading, so the error bars are rough. Unless the noise is that strong, check "
            f"that {advice}."
        )
    elif fit.model.nonlinear_beyond < relative_mse < math.inf:
        yield (
            f"The expected error is {relative_mse:.0%} of the energy of x. So far from x the bound "
            "does not hold, and the true error may be much larger. Add light, or measurements."
        )
    if bound and not bound.reached:
        yield _ILL_CONDITIONED
    elif bound and bound.concentration > 0.5 and relative_noise > _EXACT:
        yield _ONE_WEAK_DIRECTION


def noise_level(fit: Fit) -> tuple[float, float, float]:
    """σ², the root mean square of the readings' standard deviations, and the degrees of freedom."""
    weights, spare = fit.weights[fit.detector.used], fit.used - fit.unknowns
    variance, freedom = fit.detector.noise.known_variance, math.inf
    if variance is None:
        residuals = fit.terms.residual[fit.detector.used]
        variance, freedom = (
            float(residuals @ residuals) / fit.freedom if spare > 0 else math.nan,
            spare,
        )
    return variance, math.sqrt(variance * (1 / weights).sum() / weights.size), freedom


def information(fit: Fit) -> Fisher:
    """As exactly as can be afforded once."""
    model, point = fit.joint
    if model.dense:
        return fit.fisher
    if not model.formable and suits_single_precision(fit.level):
        model = model.in_single_precision()
    return fisher(model, point, fit.weights, exact=model.formable)
