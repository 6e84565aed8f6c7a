"""How far to trust a fit of any model: its noise level, its error bars, and doubts in words."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from phasepursuit._core.doubts import UnidentifiableError
from phasepursuit._fit import error_bars
from phasepursuit._fit.error_bars import Bound
from phasepursuit._fit.fisher import Fisher, fisher
from phasepursuit._fit.minima import Outcome
from phasepursuit._fit.refine import suits_single_precision
from phasepursuit._fit.state import Fit

_POOR = 0.4  # noise over signal. At this SNR of 7 dB, the error leaves the bound in Figs. 5 and 6
_EXACT = 1e-6  # and that of an exact fit, which has no error to speak of
_INEXACT_STEPS = 25  # under the model's own error the bound is a rough floor, and worth no more

_ILL_CONDITIONED = (
    "The design is ill-conditioned: it measures some changes to x only weakly, so expected_mse "
    "is a lower limit."
)
_ONE_WEAK_DIRECTION = (
    "The design is ill-conditioned for this x: most of the expected error lies along one change to "
    "it, such as the phase of a narrow band. So the entries err together, and the error may well "
    "be several times that expected."
)


class Assessment(NamedTuple):
    sigma: float  # the root mean square of the readings' standard deviations
    variance: float  # σ², which scales the bound. Both are NaN if no reading is spare
    freedom: float  # the degrees of freedom of that; infinite if it is known
    bound: Bound | None  # None if it was not asked for, and of infinite trace if there is none
    blindness: str | None  # why there is none
    doubts: tuple[str, ...]

    @property
    def widening(self) -> float:
        """The factor that keeps ±1.96 standard errors a 95% interval when σ is only estimated."""
        return float(stdtrit(min(self.freedom, 1e9), 0.975) / ndtri(0.975))


def assess(
    fit: Fit, outcome: Outcome | None, earlier: tuple[str, ...], advice: str, *, with_bound: bool
) -> Assessment:
    """For a `Solution`, or for a fit that no search vouches for.

    The `advice` on a poor fit follows the words "check that".
    """
    bound, blindness, relative_mse = None, None, math.nan
    variance, sigma, freedom = noise_level(fit)
    if with_bound:
        steps = error_bars.MAX_STEPS if fit.detector.noise.independent else _INEXACT_STEPS
        try:
            bound = error_bars.bound(*fit.joint, information(fit), steps)
        except UnidentifiableError as error:
            bound, blindness = Bound(math.inf), str(error)
    doubts = [*fit.model.doubts(fit.means.size)]
    if bound and outcome is not None:
        x = fit.model.estimate(fit.point)
        relative_mse = variance * bound.trace / (float(np.vdot(x, x).real) or 1.0)
    if outcome is not None:
        doubts += outcome.doubts(relative_mse)
    doubts += earlier
    readings = fit.detector.excess[fit.detector.used]
    relative_noise = sigma * math.sqrt(readings.size / (readings @ readings or 1.0))
    # Counts that vary as counts should are no poor fit, however few they are.
    if relative_noise > _POOR and freedom < math.inf:
        doubts.append(
            f"The estimate fits y poorly: the noise level comes to {relative_noise:.0%} of a "
            "typical reading, so the error bars are rough. Unless the noise is that strong, check "
            f"that {advice}."
        )
    elif fit.model.nonlinear_beyond < relative_mse < math.inf:
        doubts.append(
            f"The expected error is {relative_mse:.0%} of the energy of x. So far from x the bound "
            "does not hold, and the true error may be much larger. Add light, or measurements."
        )
    if bound and not bound.reached:
        doubts.append(_ILL_CONDITIONED)
    elif bound and bound.concentration > 0.5 and relative_noise > _EXACT:
        doubts.append(_ONE_WEAK_DIRECTION)
    return Assessment(sigma, variance, freedom, bound, blindness, tuple(doubts))


def noise_level(fit: Fit) -> tuple[float, float, float]:
    """σ², the root mean square of the readings' standard deviations, and the degrees of freedom."""
    weights, spare = fit.weights[fit.detector.used], fit.used - fit.unknowns
    variance, freedom = fit.detector.noise.known_variance, math.inf
    if variance is None:
        residuals = fit.terms.residual[fit.detector.used]
        variance, freedom = float(residuals @ residuals) / spare if spare > 0 else math.nan, spare
    return variance, math.sqrt(variance * (1 / weights).sum() / weights.size), freedom


def information(fit: Fit) -> Fisher:
    """As exactly as can be afforded once."""
    model, point = fit.joint
    if model.dense:
        return fit.fisher
    if not model.formable and suits_single_precision(fit.level):
        model = model.in_single_precision()
    return fisher(model, point, fit.weights, exact=model.formable)
