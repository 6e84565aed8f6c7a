"""The errors of a model's estimate for σ = 1, once the symmetries are taken out.

A small problem factors its Fisher matrix F. A large one solves with F by conjugate gradients: for
random signs z, whose zᵀF⁺z average to the trace (Hutchinson), or for draws of the noise, whose
effects show the error of every entry.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.doubts import UnidentifiableError
from phasepursuit._core.progress import log
from phasepursuit._fit.fisher import BLIND, Factored, Fisher, MatrixFree, fisher
from phasepursuit._models.base import Model

MAX_STEPS = 500  # of conjugate gradients
DRAWS, FEWEST_DRAWS = 24, 8  # of the noise: the second, if each takes long
_MAX_PROBES, _TRACE_PRECISION = 32, 0.02
_MANY_UNKNOWNS = 40  # among fewer, it is no surprise if one direction holds half of the error


class Bound(NamedTuple):
    trace: float  # over the entries that are seen
    trace_std: float = 0.0
    spread: NDArray | None = None  # standard normals times its rows are errors of the estimate
    concentration: float = 0.0  # about the share of the trace that lies along one direction
    reached: bool = True  # if not, the trace is larger still
    steps: NDArray | None = None  # the errors of the point that give the rows of `spread`
    freedom: float = np.inf  # the number of those, if they are only a sample


def bound(
    model: Model, point: NDArray, fisher: Fisher, max_steps: int = MAX_STEPS, draws: int = 0
) -> Bound:
    """If F is not factored, each entry's error takes some `draws` of the noise."""
    if cause := model.blindness():
        raise UnidentifiableError(cause)
    if isinstance(fisher, Factored):
        fisher.check()
        return of_steps(model, point, fisher.root.T)
    if np.count_nonzero(fisher.weights) < model.unknowns or not point.any():
        raise UnidentifiableError(BLIND)
    log.info("estimating the error")
    if not draws:
        return _sampled_trace(model, point, fisher, max_steps)
    rng = np.random.default_rng(0)
    noises = (rng.integers(2, size=fisher.weights.size) * 2.0 - 1 for _ in range(draws))
    return of_draws(model, point, fisher, noises, max_steps)


def of_draws(
    model: Model, point: NDArray, fisher: MatrixFree, noises: Iterator[NDArray], max_steps: int
) -> Bound:
    steps, spent, rng = [], [], np.random.default_rng(1)
    for noise in noises:
        step, taken = fisher.response(noise, max_steps, rng)
        steps.append(step)
        spent.append(taken)
        if len(steps) >= FEWEST_DRAWS and sum(spent) > FEWEST_DRAWS * max_steps / 2:
            break
    count = len(steps)
    found = of_steps(model, point, np.array(steps) / math.sqrt(count))
    assert found.spread is not None
    traces = count * np.linalg.norm(found.spread, axis=1) ** 2
    std = float(traces.std(ddof=1)) / math.sqrt(count) if count > 1 else 0.0
    reached = max(spent) < max_steps
    return found._replace(trace_std=std, concentration=0.0, reached=reached, freedom=count)


def of_steps(model: Model, point: NDArray, steps: NDArray) -> Bound:
    """From errors of the point, as rows whose Gram matrix is its covariance."""
    steps, errors = _aligned(model, point, np.ascontiguousarray(steps))
    trace = float(np.vdot(errors, errors).real)
    many = model.unknowns >= _MANY_UNKNOWNS and trace > 0
    concentration = _largest_variance(real_spread(errors)) / trace if many else 0.0
    return Bound(trace, 0.0, errors, concentration, steps=steps)


def calibration_stds(model: Model, point: NDArray, steps: NDArray) -> dict[str, NDArray]:
    """Each from half of its change between the point less a step, and the point plus it."""
    squares = {name: np.zeros(np.shape(value)) for name, value in model.calibration(point).items()}
    for step in steps if squares else ():
        more, less = model.calibration(point + step), model.calibration(point - step)
        for name, total in squares.items():
            total += np.abs(more[name] - less[name]) ** 2 / 4
    for name, rows in model.uncalibrated().items():
        squares[name][rows] = np.inf
    return {name: np.sqrt(total) for name, total in squares.items()}


def _largest_variance(errors: NDArray) -> float:
    """A few power steps find it if it stands out, and otherwise fall short, which does no harm."""
    direction = errors[np.vecdot(errors, errors).argmax()]
    for _ in range(3):
        direction = (errors @ (direction / np.linalg.norm(direction))) @ errors
    return float(np.linalg.norm(direction))


def real_spread(errors: NDArray) -> NDArray:
    """With real and imaginary parts in turn, if they are complex."""
    return np.ascontiguousarray(errors).view(float)


def design_trace(model: Model, point: NDArray, weights: NDArray) -> float:
    """The trace of the bound before anything is measured, or infinity if there is none."""
    try:
        information = fisher(model, point, weights, exact=model.formable)
        return bound(model, point, information).trace if model.unseen() is None else math.inf
    except UnidentifiableError:
        return math.inf


def spread(model: Model, point: NDArray, fisher: Factored) -> NDArray:
    return _aligned(model, point, np.ascontiguousarray(fisher.root.T))[1]


def full_spread(model: Model, point: NDArray, fisher: Factored) -> NDArray:
    """The same, if every entry of the estimate is identified."""
    unseen = model.unseen()
    fisher.check(0 if unseen is None else int(unseen.sum()) * model.size // unseen.size)
    return spread(model, point, fisher)


def amplitudes_and_phases(x: NDArray, errors: NDArray) -> tuple[NDArray, NDArray]:
    """The errors of |x| and of ∠x, with the global phase that makes the second sum to zero."""
    along, across = polar_spread(x, errors)
    phases = across / np.abs(x)
    return along, phases - phases.mean(axis=1, keepdims=True)


def polar_spread(x: NDArray, errors: NDArray) -> tuple[NDArray, NDArray]:
    """The parts of these errors that lie along each entry of x, and across it."""
    turned = errors * np.exp(-1j * np.angle(x))
    return turned.real, turned.imag


def _gauges(model: Model, point: NDArray) -> list[tuple[NDArray, NDArray]]:
    """Symmetries, each with its change in what is seen of the estimate. Those are orthonormal."""
    gauges: list[tuple[NDArray, NDArray]] = []
    symmetries = model.symmetries(point)
    for step, change in zip(symmetries, _seen_changes(model, point, symmetries), strict=True):
        for other_step, other in gauges:
            share = np.vdot(other, change).real
            step, change = step - share * other_step, change - share * other
        if length := math.sqrt(np.vdot(change, change).real):
            gauges.append((step / length, change / length))
    return gauges


def _seen_changes(model: Model, point: NDArray, steps: NDArray) -> NDArray:
    changes, unseen = model.estimate_changes(point, steps), model.unseen()
    return changes if unseen is None else changes * ~unseen


def _aligned(model: Model, point: NDArray, steps: NDArray) -> tuple[NDArray, NDArray]:
    """The steps, plus the symmetries that leave the estimate nearest; and its changes then."""
    changes = _seen_changes(model, point, steps)
    for step, change in _gauges(model, point):
        shares = (changes @ change.conj()).real[..., None]
        steps, changes = steps - shares * step, changes - shares * change
    return steps, changes


def _sampled_trace(model: Model, point: NDArray, fisher: MatrixFree, max_steps: int) -> Bound:
    """One probe already tells its own error: Var(zᵀBz) = 2‖B‖² − 2ΣBᵢᵢ², and ‖B‖² = E‖Bz‖²."""
    rng, like, unseen = np.random.default_rng(0), model.estimate(point), model.unseen()
    seen = np.ones(like.size, bool) if unseen is None else ~unseen
    gauges, parts = _gauges(model, point), 2 if np.iscomplexobj(like) else 1
    traces, squares, spent = [], [], 0
    for count in range(1, _MAX_PROBES + 1):
        signs = (rng.integers(2, size=parts * like.size) * 2.0 - 1).view(like.dtype)
        probe = signs * seen - sum(np.vdot(change, signs).real * change for _, change in gauges)
        solution, taken = fisher.solve(model.estimate_gradient(point, probe), max_steps)
        solution = _aligned(model, point, solution)[1]
        reached, spent = taken < max_steps, spent + taken
        traces.append(np.vdot(probe, solution).real)
        squares.append(np.vdot(solution, solution).real)
        trace = float(np.mean(traces))
        error = math.sqrt(2 * max(np.mean(squares) - trace**2 / (parts * seen.sum()), 0) / count)
        if error <= _TRACE_PRECISION * trace or not reached or spent > 2 * max_steps:
            break
    return Bound(trace, error, None, math.sqrt(np.mean(squares)) / trace, reached)
