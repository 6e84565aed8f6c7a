"""The Cramér-Rao bound on a model's estimate for σ = 1, once the symmetries are taken out.

A small problem factors its Fisher matrix F. A large one estimates the trace of F⁺ as the mean of
zᵀF⁺z over random signs z (Hutchinson), each solved by conjugate gradients.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.doubts import UnidentifiableError
from phasepursuit._core.progress import log
from phasepursuit._fit.fisher import BLIND, Factored, Fisher, MatrixFree, fisher
from phasepursuit._models.base import Model

MAX_STEPS = 500  # of conjugate gradients
_MAX_PROBES, _TRACE_PRECISION = 32, 0.02
_MANY_UNKNOWNS = 40  # among fewer, it is no surprise if one direction holds half of the error


class Bound(NamedTuple):
    trace: float  # over the entries that are seen
    trace_std: float = 0.0
    spread: NDArray | None = None  # standard normals times its rows are errors of the estimate
    concentration: float = 0.0  # about the share of the trace that lies along one direction
    reached: bool = True  # if not, the trace is larger still


def bound(model: Model, point: NDArray, fisher: Fisher, max_steps: int = MAX_STEPS) -> Bound:
    if cause := model.blindness():
        raise UnidentifiableError(cause)
    if isinstance(fisher, MatrixFree):
        return _sampled_trace(model, point, fisher, max_steps)
    fisher.check()
    errors = spread(model, point, fisher)
    trace = float(np.vdot(errors, errors).real)
    many = model.unknowns >= _MANY_UNKNOWNS
    return Bound(trace, 0.0, errors, _largest_variance(real_spread(errors)) / trace if many else 0)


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
    changes = model.estimate_changes(point, np.ascontiguousarray(fisher.root.T))
    return _aligned(changes, _gauges(model, point))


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


def _gauges(model: Model, point: NDArray) -> list[NDArray]:
    """Orthonormal changes of the estimate that span those which a symmetry makes."""
    gauges: list[NDArray] = []
    for change in model.estimate_changes(point, model.symmetries(point)):
        change = _aligned(change, gauges)
        if length := math.sqrt(np.vdot(change, change).real):
            gauges.append(change / length)
    return gauges


def _aligned(changes: NDArray, gauges: list[NDArray]) -> NDArray:
    for gauge in gauges:
        changes = changes - (changes @ gauge.conj()).real[..., None] * gauge
    return changes


def _sampled_trace(model: Model, point: NDArray, fisher: MatrixFree, max_steps: int) -> Bound:
    """One probe already tells its own error: Var(zᵀBz) = 2‖B‖² − 2ΣBᵢᵢ², and ‖B‖² = E‖Bz‖²."""
    if np.count_nonzero(fisher.weights) < model.unknowns or not point.any():
        raise UnidentifiableError(BLIND)
    log.info("estimating the error")
    rng, gauges, like = np.random.default_rng(0), _gauges(model, point), model.estimate(point)
    unseen, parts = model.unseen(), 2 if np.iscomplexobj(like) else 1
    seen = np.ones(like.size, bool) if unseen is None else ~unseen
    gauges = [gauge * seen / np.linalg.norm(gauge[seen]) for gauge in gauges]
    traces, squares, spent = [], [], 0
    for count in range(1, _MAX_PROBES + 1):
        signs = (rng.integers(2, size=parts * like.size) * 2.0 - 1).view(like.dtype)
        probe = _aligned(signs * seen, gauges)
        solution, taken = fisher.solve(model.estimate_gradient(point, probe), max_steps)
        solution = _aligned(model.estimate_changes(point, solution), gauges)
        reached, spent = taken < max_steps, spent + taken
        traces.append(np.vdot(probe, solution).real)
        squares.append(np.vdot(solution, solution).real)
        trace = float(np.mean(traces))
        error = math.sqrt(2 * max(np.mean(squares) - trace**2 / (parts * seen.sum()), 0) / count)
        if error <= _TRACE_PRECISION * trace or not reached or spent > 2 * max_steps:
            break
    return Bound(trace, error, None, math.sqrt(np.mean(squares)) / trace, reached)
