"""What `solve` and `solve_many` return."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem, Status
from phasepursuit._core.readings import describe_noise
from phasepursuit._fit.assess import Assessment, Evidence, assess, noise_level
from phasepursuit._fit.error_bars import calibration_stds, polar_spread
from phasepursuit._fit.state import Fit
from phasepursuit._methods.priors.trust import describe_findings
from phasepursuit._models.signal import OnAtoms, Signal
from phasepursuit._noise.detector import Detector

_MESSAGES = {
    "converged": "The fit has settled.",
    "max-iter": "The fit was still changing after max_iter iterations; raise max_iter.",
    "diverged": "The iteration diverged; try method='auto'.",
    "infeasible": "No signal satisfies the constraints.",
    "failed": "A convex program could not be solved.",
}
_ADVICE = "y holds intensities, that A is right, and that the solver found the best fit"
_RAGGED = (
    "message",
    "costs",
    "coefficients",
    "warnings",
    "background",
    "saturation",
    "outliers",
    "floor",
    "calibration",
    "calibration_std",
    "support",
    "doubtful",
)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """An estimate of x, and how far to trust it.

    The errors are the Cramér-Rao bound at the estimate, once the global phase is removed. They are
    infinite if the design cannot identify x, and NaN if `sigma` is.

    Attributes
    ----------
    x : ndarray
        The estimate: complex, or real under ``real=True``. Its first entry with at least half
        of the largest magnitude is real and positive.
    status : {"converged", "max-iter", "diverged", "infeasible", "failed"}
    message : str
        The status in a sentence.
    costs : ndarray
        The method's own objective after each iteration.
    coefficients : ndarray or None
        For the sparse methods, c in ``x = dictionary @ c``.
    sigma : float
        The standard deviation of the noise, from the residuals; its root mean square, if it varies
        between readings. NaN if no measurement is spare, or if the method gave no estimate.
    expected_mse : float
        The predicted ‖x̂ − x‖².
    expected_mse_std : float
        The standard error of the random trace behind `expected_mse` in a large problem, else 0.
    amplitude_std, phase_std : ndarray or None
        The standard errors of each ``abs(x)`` and ``angle(x)``. None for a large problem.
    warnings : tuple of str
        Reasons to doubt the above. Each was also issued as a `TrustWarning`.
    seen_mse : float
        `expected_mse` over the entries that the design does measure.
    noise : str
        The noise model of the fit.
    background : float or ndarray
        As given or fitted, else 0.
    saturation, floor : float or None
        The levels at which readings were taken to clip, if any.
    outliers : ndarray
        The indices of the readings that were set aside.
    fitted : ndarray
        What the fit expects of all M readings, the masked ones too, with any background.
    calibration, calibration_std : dict
        By name, what `calibrate` asked for, and its standard errors.
    errors_from : {"bound", "jackknife"}
    support, doubtful : ndarray or None
        The indices of the entries that "sparse" or "compact" kept, and that the errors are for. And
        under "sparse", of those, kept or not, that the readings cannot clearly tell from zero.
    prtf : ndarray or None
        For one pattern, the phase retrieval transfer function: a row of frequencies in cycles a
        pixel, and a row of how far independent starts agree on the phases there, from 0 to 1.
    resolution : float
        The period in pixels at which that falls below 1/e; 2 if it never does. NaN without `prtf`,
        and if the starts did not agree.
    """

    x: NDArray
    status: Status
    message: str
    costs: NDArray
    coefficients: NDArray | None
    sigma: float
    expected_mse: float
    expected_mse_std: float
    amplitude_std: NDArray | None
    phase_std: NDArray | None
    warnings: tuple[str, ...]
    seen_mse: float = np.nan
    noise: str = "white"
    background: float | NDArray = 0.0
    saturation: float | None = None
    outliers: NDArray = field(default_factory=lambda: np.empty(0, int))
    floor: float | None = None
    calibration: dict[str, NDArray] = field(default_factory=dict)
    calibration_std: dict[str, NDArray] = field(default_factory=dict)
    errors_from: str = "bound"
    support: NDArray | None = None
    doubtful: NDArray | None = None
    prtf: NDArray | None = None
    resolution: float = np.nan
    _fitted: NDArray | Callable[[], NDArray] | None = None  # many captures would not keep theirs

    @property
    def fitted(self) -> NDArray | None:
        return self._fitted() if callable(self._fitted) else self._fitted

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def iterations(self) -> int:
        return len(self.costs)

    def __repr__(self) -> str:
        spread = f" ± {self.expected_mse_std:.2g}" if self.expected_mse_std else ""
        source = " (jackknife)" if self.errors_from == "jackknife" else ""
        lines = [
            f"x: {self.x.size:,} {'complex' if self.x.dtype.kind == 'c' else 'real'} entries",
            f"status: {self.status} after {self.iterations} iterations. {self.message}",
            f"noise: {describe_noise(self.noise, self.background, self.saturation, self.outliers)}",
            f"sigma: {self.sigma:.4g}",
            f"expected_mse: {self.expected_mse:.4g}{spread}{source}",
            *(f"{name}: {_span(values)}" for name, values in self.calibration.items()),
            *describe_findings(self.support, self.doubtful, self.resolution),
            *(f"warning: {words}" for words in self.warnings),
        ]
        return "\n  ".join(["Result", *lines])


def _span(values: NDArray) -> str:
    if np.iscomplexobj(values):
        return "×".join(map(str, values.shape)) + " complex values"
    low, high = np.min(values), np.max(values)
    return f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"


class Results(Sequence[Result]):
    """A `Result` for each capture.

    It also has each attribute of `Result`, with an entry for each capture: `x` is K×N, and `status`
    and `sigma` are arrays of K. Attributes whose size may vary, such as `warnings`, are tuples.
    """

    def __init__(self, results: Iterable[Result]) -> None:
        self._results = tuple(results)

    def __len__(self) -> int:
        return len(self._results)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice) or np.ndim(index):
            return Results(self._results[it] for it in np.arange(len(self))[index])
        return self._results[index]

    def __getattr__(self, name: str) -> Any:
        if name not in _ATTRIBUTES:
            raise AttributeError(f"'Results' object has no attribute {name!r}")
        values: Any = tuple(getattr(result, name) for result in self._results)
        if name not in _RAGGED:
            values = None if any(it is None for it in values) else np.array(values)
        setattr(self, name, values)
        return values

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *_ATTRIBUTES})

    def __repr__(self) -> str:
        statuses = ", ".join(f"{count:,} {it}" for it, count in Counter(self.status).most_common())
        doubted = sum(map(bool, self.warnings))
        return f"Results of {len(self):,} captures: {statuses}; {doubted:,} with warnings"


_ATTRIBUTES = (
    *(name for name in Result.__annotations__ if name[0] != "_"),
    "fitted",
    "converged",
    "iterations",
)


def result_of(
    problem: Problem, estimate: Estimate, background: Any, error_bars: bool | str
) -> Result:
    """`background` is the caller's."""
    x = estimate.x.real.copy() if problem.real else estimate.x
    message = estimate.message or _MESSAGES[estimate.status]
    result = partial(Result, x, estimate.status, message, estimate.costs, estimate.coefficients)
    if estimate.status in ("diverged", "infeasible") or not np.isfinite(x).all():
        errors = _unknown_errors(Signal(problem).formable, x.size, math.nan)
        return result(sigma=math.nan, **errors, warnings=estimate.doubts)
    evidence = _evidence(problem, estimate)
    fit = evidence.fit
    found = fit.detector.report(background) | estimate.findings
    found["_fitted"] = _fitted(problem, estimate, fit, found["background"])
    if not x.any():  # the Fisher matrix vanishes at zero, through no fault of the design
        doubts = estimate.doubts or ("The estimate is zero, which explains nothing of y.",)
        errors = _unknown_errors(fit.model.formable, x.size, math.inf)
        return result(sigma=noise_level(fit)[1], **errors, warnings=doubts, **found)
    trust = assess(evidence, _ADVICE, error_bars)
    if calibration := fit.model.calibration(fit.point):
        found |= _calibrated(calibration, fit, trust, estimate.assembled.dark, found["background"])
    doubts = *filter(None, [trust.blindness]), *estimate.doubts, *trust.doubts
    found |= {"sigma": trust.sigma, "errors_from": trust.errors_from, "warnings": doubts}
    return result(**_errors(fit, trust), **found)


def _evidence(problem: Problem, estimate: Estimate) -> Evidence:
    if (solution := estimate.solution) is None:
        fit = _as_least_squares(problem, estimate)
        return Evidence(fit, groups=fit.model.frames())
    fit, layout = solution.fit, estimate.assembled.layout
    labels = fit.model.frames() if layout.labels is None else layout.labels
    if layout.labels is not None and fit.detector.places is not None:
        labels = labels[fit.detector.places]
    return Evidence(fit, solution.outcome, solution.doubts, solution.is_patchy, labels)


def _fitted(
    problem: Problem, estimate: Estimate, fit: Fit, background: float | NDArray
) -> NDArray | Callable[[], NDArray]:
    whole = estimate.assembled and estimate.assembled.whole
    if whole:
        background = background + (estimate.assembled.dark if np.ndim(background) else 0.0)
    elif isinstance(problem.whole.A, np.ndarray):
        return partial(_intensities, problem.whole.A, estimate.x, background)
    if fit.detector.places is None:
        return np.add(fit.means, background, dtype=float)
    if whole:
        return whole.linearise(fit.point[None]).means[0] + background
    return _intensities(problem.whole.A, estimate.x, background)


def _intensities(A: Any, x: NDArray, background: float | NDArray) -> NDArray:
    return np.abs(A @ x) ** 2 + background


def _calibrated(
    calibration: dict[str, NDArray], fit: Fit, trust: Assessment, dark: float, background: Any
) -> dict[str, Any]:
    """Backgrounds were fitted above a `dark` level, which the noise's `background` includes."""
    found: dict[str, Any] = {"calibration": calibration}
    if "background" in calibration:
        if not np.ndim(background):
            found["background"] = background + float(calibration["background"].mean())
        calibration["background"] += dark
    if trust.bound is not None and trust.bound.steps is not None:
        steps = trust.bound.steps * math.sqrt(_widened(trust))
        found["calibration_std"] = calibration_stds(*fit.joint, steps)
    elif trust.bound is not None:
        found["calibration_std"] = {
            name: np.full(np.shape(values), np.inf) for name, values in calibration.items()
        }
    return found


def _widened(trust: Assessment) -> float:
    """σ², times the variance of Student's t: errors that are themselves estimates follow that."""
    return trust.variance * (1 + 2 / max(trust.freedom - 2, 1))


def _as_least_squares(problem: Problem, estimate: Estimate) -> Fit:
    """The estimate of a method that learns no noise."""
    if estimate.basis is not None and estimate.x.any():
        model: Signal = OnAtoms.of_dictionary(problem, estimate.basis)
    else:
        model = Signal.whitened(problem) if problem.small else Signal(problem)
    detector = Detector.plain(problem.y, problem.weights)
    return Fit.at(model, detector, model.point_of(estimate.x))


def _errors(fit: Fit, trust: Assessment) -> dict[str, Any]:
    bound, x = trust.bound, fit.model.estimate(fit.point)
    if bound is None:
        return _unknown_errors(False, x.size, math.nan)
    if bound.trace == math.inf:
        return _unknown_errors(fit.model.formable, x.size, math.inf)
    unseen, seen_mse = fit.model.unseen(), trust.variance * bound.trace
    errors = _unknown_errors(False, x.size, seen_mse)
    errors["expected_mse"] = seen_mse if unseen is None else math.inf
    errors["expected_mse_std"] = trust.variance * bound.trace_std if bound.trace_std else 0.0
    if bound.spread is not None:
        widened = _widened(trust)
        along, across = (
            np.sqrt(widened * np.vecdot(part.T, part.T)) for part in polar_spread(x, bound.spread)
        )
        across = np.divide(across, np.abs(x), out=np.full(x.size, np.inf), where=x != 0)
        if unseen is not None:
            along[unseen] = across[unseen] = np.inf
        errors |= {"amplitude_std": along, "phase_std": across}
    return errors


def _unknown_errors(by_entry: bool, length: int, value: float) -> dict[str, Any]:
    amplitude_std, phase_std = np.full((2, length), value) if by_entry else (None, None)
    totals = {"expected_mse": value, "expected_mse_std": 0.0, "seen_mse": value}
    return totals | {"amplitude_std": amplitude_std, "phase_std": phase_std}


def refusal(like: Result, cause: str) -> Result:
    """The result of a capture that could not be solved, with the shapes of another's."""
    x = np.full_like(like.x, np.nan)
    amplitude_std = phase_std = None if like.amplitude_std is None else np.full(x.size, np.nan)
    no_costs, unknown = np.empty(0), (np.nan, np.nan, 0.0)
    result = Result(
        x, "failed", cause, no_costs, None, *unknown, amplitude_std, phase_std, (cause,)
    )
    return replace(
        result, _fitted=None if like.fitted is None else np.full_like(like.fitted, np.nan)
    )
