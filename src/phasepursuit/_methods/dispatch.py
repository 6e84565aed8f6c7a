"""From a caller's arguments to an estimate: check, run the method, fix the global phase."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.design import (
    Design,
    as_design,
    as_matrix,
    check_adjoint,
    instrument_of,
)
from phasepursuit._core.interrupts import interruptible
from phasepursuit._core.pattern import require_prior
from phasepursuit._core.phase import standardise
from phasepursuit._core.problem import (
    Estimate,
    Problem,
    checked_problem,
    is_worth_forming,
)
from phasepursuit._methods import registry
from phasepursuit._methods.options import check_options


class Setup(NamedTuple):
    """The checked arguments, but for y."""

    A: Design
    instrument: Any
    weights: Any
    method: str
    options: dict[str, Any]
    real: bool
    seed: Any


def run(
    A: Any,
    y: Any,
    method: str,
    backend: str,
    real: bool,
    seed: Any,
    options: dict[str, Any],
    weights: Any = None,
) -> tuple[Problem, Estimate]:
    setup = set_up(A, method, backend, real, seed, options, weights)
    problem = pose(setup, y)
    return problem, estimate(setup, problem)


def set_up(
    A: Any, method: str, backend: str, real: bool, seed: Any, options: dict[str, Any], weights: Any
) -> Setup:
    options = check_options(method, backend, real, options)
    matrix_free = registry.is_matrix_free(method, backend)
    shape: Any = getattr(A, "shape", ())
    if early := len(shape) == 2 and (isinstance(A, np.ndarray) or not matrix_free):
        registry.check_size(method, backend, shape, options.get("solver"))  # before A is copied
    design = as_design(A, real)
    if not isinstance(design, np.ndarray):
        if matrix_free and design is not A:  # our instruments, which pass as they are, are tested
            check_adjoint(design, real)
        if not matrix_free or is_worth_forming(design):
            design = as_matrix(design, f"Method {method!r}")
    elif not early:
        registry.check_size(method, backend, design.shape, options.get("solver"))
    instrument = instrument_of(A)
    if method != "auto" and getattr(instrument, "modes", 1) > 1:
        raise ValueError(f"Method {method!r} knows only one mode of a probe; use 'auto'.")
    return Setup(design, instrument, flat(weights, instrument), method, options, real, seed)


def pose(setup: Setup, y: Any, earlier: Problem | None = None) -> Problem:
    """`earlier` is the problem of another capture, if there was one."""
    A, instrument, weights, method, options, real, seed = setup
    # A signal made of atoms, or under a prior, needs fewer readings than x has unknowns.
    is_known = options.keys() & {"dictionary", "nonzeros"} or options.get("prior")
    is_known = is_known or method not in registry.GENERAL
    unknowns = 1 if is_known else (2 - real) * A.shape[1] - (not real)
    if y is None:
        raise ValueError("y is None, but must hold the intensities.")
    is_stack = np.ndim(options.get("groups", 0)) > 1 and np.shape(y) == np.shape(options["groups"])
    y = np.ravel(y) if is_stack else flat(y, instrument)
    if not is_known:
        require_prior(instrument, A, y, weights)
    problem = checked_problem(A, y, weights, unknowns, real, seed, instrument, earlier)
    with np.errstate(over="ignore", invalid="ignore"):
        for name, size in (("A", problem.gain**0.5), ("y", problem.level)):
            if not 1e-40 < size < 1e40:  # solvers take up to fourth powers, and ratios of those
                raise ValueError(
                    f"{name} is zero, or too far from 1 to square safely: its typical entry is "
                    f"{size:.1e}. Use units in which it lies between 1e-40 and 1e40."
                )
    return problem


def estimate(setup: Setup, problem: Problem) -> Estimate:
    options = setup.options
    if isinstance(options.get("x0"), str) and options["x0"] == "phaselift":
        options = options | {"x0": lifted_start(problem.folded())}
    if problem.y.max() <= 0 and "background" not in options:
        doubt = (
            "No intensity is above zero, so the estimate is zero. Is y in dB? If a background was "
            "taken off too far, pass background='fit'."
        )
        zero = np.zeros(problem.length, dtype=complex)
        atoms = options.get("dictionary")
        parts = None if atoms is None else np.zeros(atoms.shape[1], dtype=complex)
        return Estimate(zero, "converged", np.empty(0), "", parts, doubts=(doubt,))
    learns = "noise" in registry.option_names(setup.method)
    # Divergence is reported by its status.
    with interruptible(), np.errstate(over="ignore", invalid="ignore"):
        found = registry.function(setup.method)(problem if learns else problem.folded(), **options)
    return with_standard_phase(found)


def lifted_start(problem: Problem) -> NDArray:
    return run(problem.A, problem.y, "phaselift", "native", problem.real, problem.seed, {})[1].x


def flat(readings: Any, instrument: Any) -> Any:
    """Frames as one vector."""
    if instrument is None or np.ndim(readings) < 2:
        return readings
    if isinstance(readings, list | tuple):
        readings = np.ma.stack(readings)  # each frame may have a mask of its own
    shape, frames = np.shape(readings), instrument.frame_shape
    is_vector, is_lone_frame = np.size(readings) == max(shape), (1, *shape) == frames
    if not (shape == frames or is_vector or is_lone_frame):
        raise ValueError(f"The frames have shape {shape}, but A.frame_shape is {frames}.")
    return np.ravel(readings)


def with_standard_phase(found: Estimate) -> Estimate:
    if found.has_own_phase:
        return found
    x, turn = standardise(found.x)
    coefficients = None if found.coefficients is None else found.coefficients * turn
    return replace(found, x=x, coefficients=coefficients)
