"""Look for frames that are laid out otherwise than A has them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Problem
from phasepursuit._fit.search import Limits, search
from phasepursuit._fit.state import Fit
from phasepursuit._numerics.sampling import sample

# Relative errors of the brightest readings. Ten photons a reading give 0.15; a wrong layout, 0.35.
_SUSPECT, _WRONG = 0.22, 0.33
_GLANCE = Limits(max_starts=2, max_iter=30, tol=1e-3)
_ANY_CAUSE = (
    "The estimate fits even the brightest readings poorly. Unless the noise is that strong, A does "
    "not describe y: look for frames that are flipped, transposed or out of order."
)
_CENTRED = (
    "The estimate changes sign from one entry to the next, as it does if the frames are centred "
    "and A expects their zero frequency first, or the reverse. See fftshift=True."
)


def layout_doubts(problem: Problem, fit: Fit, x: NDArray) -> Iterator[str]:
    instrument = problem.instrument
    if instrument is None and fit.model.dense:
        return
    # Counts that vary as counts should are described well, however few they are.
    error = 0.0 if fit.detector.noise.known_variance else _bright_error(fit)
    if error > _SUSPECT and instrument is not None:
        frames, fitted = np.zeros((2, *instrument.frame_shape))
        frames.fill(np.median(fit.detector.y))  # for any that are missing
        frames.flat[_places(fit)], fitted.flat[_places(fit)] = fit.detector.y, fit.means
        usual = _misfit(fit, frames)
        for words, mended in _layouts(frames, fitted):
            if _misfit(fit, mended) < usual / 3:
                yield f"The frames look {words}: y fits far better once that is undone."
                return
    if error > _WRONG:
        yield _ANY_CAUSE
    elif instrument is not None and instrument.far_field and _alternates(x):
        yield _CENTRED


def _alternates(x: NDArray) -> bool:
    """Centred frames fit just as well, with a checkerboard of signs on the signal."""
    return x.size >= 64 and bool(np.vdot(x[:-1], x[1:]).real < -0.5 * np.vdot(x, x).real)


def _bright_error(fit: Fit) -> float:
    some = sample(fit.means.size)
    y, mean = fit.detector.excess[some], fit.expected[some]
    bright = (y > max(np.quantile(y, 0.97), 0)) & ~fit.detector.clipped[some]
    bright &= ~fit.detector.outliers[some]
    errors = np.minimum(np.abs(1 - mean[bright] / y[bright]), 1)
    return float(np.sqrt(errors @ errors / max(errors.size, 1) * fit.means.size / fit.spare))


def _places(fit: Fit) -> NDArray | slice:
    return slice(None) if fit.detector.places is None else fit.detector.places


def _misfit(fit: Fit, frames: NDArray) -> float:
    y = frames.ravel()[_places(fit)] - np.quantile(frames, 0.03)
    (outcome,) = search(fit.model, y[None], None, None, _GLANCE, np.random.default_rng(0))
    return outcome.best.costs[-1]


def _layouts(frames: NDArray, fitted: NDArray) -> Iterator[tuple[str, NDArray]]:
    """Each mistake in words, and the frames without it. The commoner ones go first."""
    for axes in ((1,), (2,), (1, 2))[: 2 * frames.ndim - 3]:
        yield "flipped", np.flip(frames, axes)
    if frames.shape[1:] == frames.shape[-1:] * 2:
        yield "transposed", frames.transpose(0, 2, 1)
        for turns in (1, -1):
            yield "rotated, or transposed and flipped", np.rot90(frames, turns, (1, 2))
    yield "out of order (reversed)", frames[::-1]
    for shift in (1, -1):
        yield "out of order (off by one)", np.roll(frames, shift, 0)
    if len(frames) <= 1024:
        from scipy.optimize import linear_sum_assignment  # slow to import

        first, second = (np.sqrt(each.clip(0)).reshape(len(each), -1) for each in (fitted, frames))
        order = linear_sum_assignment(first @ second.T, maximize=True)[1]
        if moved := np.flatnonzero(order != np.arange(order.size)).tolist():
            yield f"out of order (such as frames {moved[:8]})", frames[order]
