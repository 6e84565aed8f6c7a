"""Cramér-Rao bounds for y = |A x|² + n, with n independent Gaussian noise.

`sigma` is its standard deviation: one number, or one for each measurement, where infinity means
unmeasured. For photon counts, ``sigma = abs(A @ x)`` gives the Poisson bound.

Each function returns a covariance matrix: its trace bounds the mean squared error of an unbiased
estimator once the global phase is removed. Each raises `UnidentifiableError` if the design
cannot determine its parameters, and issues a `TrustWarning` if x has a distant twin with the
same intensities, which no such bound accounts for.
"""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phasepursuit._core import checks
from phasepursuit._core.design import Design, as_design, scale_rows
from phasepursuit._core.doubts import TrustWarning, UnidentifiableError
from phasepursuit._core.problem import Problem
from phasepursuit._fit import error_bars
from phasepursuit._fit.fisher import Factored
from phasepursuit._models.base import Model
from phasepursuit._models.signal import Signal
from phasepursuit._models.tones.model import ToneModel
from phasepursuit._models.twins import find_twin

__all__ = ["UnidentifiableError", "amplitude_phase", "complex_signal", "harmonic", "real_signal"]

_MAX_ENTRIES = 2**24  # at which a bound takes a few gigabytes


def complex_signal(A: Any, x: ArrayLike, sigma: ArrayLike) -> NDArray:
    """The 2N×2N bound on [Re x, Im x]. Its null space is the direction jx."""
    A, x = _design_and_signal(A, x)
    errors = _errors(A, *_signal_model(A, x, real=False), sigma)
    return _covariance(errors.real, errors.imag)


def real_signal(A: Any, x: ArrayLike, sigma: ArrayLike) -> NDArray:
    """The N×N bound on an x that is known to be real."""
    A, x = _design_and_signal(A, x)
    if x.imag.any():
        raise ValueError("x has imaginary parts; use bounds.complex_signal, or pass x.real.")
    return _covariance(_errors(A, *_signal_model(A, x, real=True), sigma))


def amplitude_phase(A: Any, x: ArrayLike, sigma: ArrayLike) -> tuple[NDArray, NDArray]:
    """The N×N bounds on the amplitudes |x| and on the phases ∠x, in radians².

    The null space of the second is a shift of all phases alike.
    """
    A, x = _design_and_signal(A, x)
    if not x.all():
        raise UnidentifiableError(
            f"x[{np.argmin(np.abs(x))}] is zero, so it has no phase; use bounds.complex_signal."
        )
    errors = _errors(A, *_signal_model(A, x, real=False), sigma)
    amplitudes, phases = error_bars.amplitudes_and_phases(x, errors)
    return _covariance(amplitudes), _covariance(phases)


def harmonic(A: Any, frequencies: ArrayLike, amplitudes: ArrayLike, sigma: ArrayLike) -> NDArray:
    """The 3L×3L bound on [ω, Re γ, Im γ] for x[n] = Σ γ exp(jωn), n = 1…N."""
    A, omega = as_design(A), checks.vector("frequencies", frequencies, real=True)
    model = ToneModel(A, omega.size)
    point = model.point_at(omega, checks.vector("amplitudes", amplitudes, omega.size))
    shifts, changes = np.split(_errors(A, model, point, sigma), 2, axis=1)
    return _covariance(shifts.real, changes.real, changes.imag)


def _design_and_signal(A: Any, x: ArrayLike) -> tuple[Design, NDArray]:
    is_image = np.shape(x) == getattr(A, "signal_shape", None)
    A, x = as_design(A), checks.vector("x", np.ravel(x) if is_image else x)
    rows, columns = A.shape
    stored = rows if isinstance(A, np.ndarray) else 0
    if max(stored, columns) * columns > _MAX_ENTRIES:
        raise ValueError(
            f"A is {rows:,}×{columns:,}, too large for a full bound, which takes N², and M·N for a "
            f"matrix, up to {_MAX_ENTRIES:,}. pp.solve reports the expected MSE at any size."
        )
    if x.size != columns:
        mend = "A looks transposed: it must be M×N" if x.size == rows else "x needs one a column"
        raise ValueError(f"x has {x.size} entries, but A is {rows}×{columns}. {mend}.")
    return A, x


def _signal_model(A: Design, x: NDArray, real: bool) -> tuple[Model, NDArray]:
    problem = Problem(A, np.ones(A.shape[0]), real)
    return Signal(problem), problem.pack(x)


def _errors(A: Design, model: Model, point: NDArray, sigma: ArrayLike) -> NDArray:
    """Standard normals times its rows are errors that are distributed as the bound."""
    is_frames = np.shape(sigma) == getattr(A, "frame_shape", None)
    variance, weights = _variance_and_weights(np.ravel(sigma) if is_frames else sigma, A.shape[0])
    errors = error_bars.full_spread(model, point, Factored(model, point, weights))
    measured = A if weights.all() else scale_rows(A, weights > 0)
    if twin := find_twin(measured, real=not np.iscomplexobj(errors)):
        warnings.warn(f"{twin} The bound holds only up to that twin.", TrustWarning, stacklevel=3)
    return np.sqrt(variance) * errors


def _covariance(*parts: NDArray) -> NDArray:
    errors = np.concatenate(parts, axis=1)
    return errors.T @ errors


def _variance_and_weights(sigma: Any, rows: int) -> tuple[float, NDArray]:
    if np.ndim(sigma) == 0:
        return checks.number("sigma", sigma, zero=True) ** 2, np.ones(rows)
    unmeasured = np.ma.filled(np.ma.asarray(sigma) == np.inf, True)
    sigmas = checks.vector("sigma", np.where(unmeasured, 1, sigma), rows, real=True)
    sigmas[unmeasured.ravel()] = np.inf
    least = sigmas.min()
    if least <= 0:
        raise ValueError(
            f"sigma[{sigmas.argmin()}] is {least:g}, but each must be above 0. Add the read noise, "
            "or give infinity to leave that measurement out."
        )
    if least == np.inf:
        raise UnidentifiableError("Every sigma is infinite, so nothing is measured.")
    return least**2, (least / sigmas) ** 2
