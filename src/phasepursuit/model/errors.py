"""Errors of an estimate, taken after removing the global phase that intensities cannot see."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phasepursuit import _checks


def align(estimate: ArrayLike, x: ArrayLike) -> NDArray:
    """The estimate times the unit phase factor that brings it closest to x."""
    truth = _checks.vector("x", x)
    values = _checks.vector("estimate", estimate, truth.size)
    return values * np.exp(1j * np.angle(np.vdot(values, truth)))


def squared_error(estimate: ArrayLike, x: ArrayLike) -> float:
    """‖x̂ − x‖²."""
    return float(np.sum(np.abs(align(estimate, x) - np.ravel(x)) ** 2))


def amplitude_error(estimate: ArrayLike, x: ArrayLike) -> float:
    """‖|x̂| − |x|‖²."""
    return float(np.sum((np.abs(align(estimate, x)) - np.abs(np.ravel(x))) ** 2))


def phase_error(estimate: ArrayLike, x: ArrayLike) -> float:
    """‖∠x̂ − ∠x‖² in radians², with each difference wrapped to [−π, π)."""
    return float(np.sum(wrap(np.angle(align(estimate, x)) - np.angle(np.ravel(x))) ** 2))


def wrap(angles: NDArray) -> NDArray:
    return (angles + np.pi) % (2 * np.pi) - np.pi
