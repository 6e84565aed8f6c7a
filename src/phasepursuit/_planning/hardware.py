"""What a design shows of the hardware that makes it: which entries it can change, and to what."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from phasepursuit._core import checks
from phasepursuit._core.design import Design
from phasepursuit._planning.task import formed
from phasepursuit.operators import CodedDiffraction

_DIGITS = 4  # to which two entries must agree to be one level, as a file may hold few
_REPEATS = 8  # how often the values must recur, on average, to be taken for levels
_FINEST_STEPS = 360  # of a phase shifter, in a turn


@dataclass(frozen=True)
class Matrix:
    """The settings of a design, with a row for each probe. Here they are its own entries."""

    settings: NDArray

    def design(self, settings: NDArray) -> Design:
        return settings + 0j

    def gradient(self, slopes: NDArray, signals: NDArray) -> NDArray:
        """In the settings, from the two parts of `Sensitivity.gradient`."""
        return slopes.T @ signals.conj()

    def as_given(self, settings: NDArray) -> NDArray:
        return settings


@dataclass(frozen=True)
class Masks(Matrix):
    """Each row is a mask before a Fourier transform."""

    shape: tuple[int, ...]  # of the masks
    fftshift: bool = False
    stacked: bool = False  # whether they were given as the whole matrix

    def design(self, settings: NDArray) -> Design:
        return formed(CodedDiffraction(settings.reshape(self.shape), self.fftshift))

    def gradient(self, slopes: NDArray, signals: NDArray) -> NDArray:
        frames, axes = slopes.reshape(-1, *self.shape), tuple(range(2, 1 + len(self.shape)))
        frames = fft.ifftshift(frames, axes) if self.fftshift else frames
        waves = fft.ifftn(frames, axes=axes, norm="forward").reshape(-1, *self.settings.shape)
        return np.einsum("rkn,rn->kn", waves, signals.conj())

    def as_given(self, settings: NDArray) -> NDArray:
        return _stack(settings) if self.stacked else settings.reshape(self.shape)


def layout_of(A: Any) -> Matrix:
    if isinstance(A, CodedDiffraction):
        return Masks(_tidied(A._masks.reshape(len(A._masks), -1)), A.frame_shape, A.fftshift)
    if hasattr(A, "matvec"):
        raise TypeError(
            "optimise takes a matrix or a CodedDiffraction, whose entries it can change. For "
            "another instrument, offer it more frames than you need, and use select."
        )
    matrix = checks.matrix("A", A.toarray() if hasattr(A, "tocsr") else A)
    rows, length = matrix.shape
    masks = matrix[::length]
    if rows % length == 0 and length > 1 and _agree(_stack(masks), matrix):
        return Masks(_tidied(masks), masks.shape, stacked=True)
    return Matrix(_tidied(matrix))


def _stack(masks: NDArray) -> NDArray:
    return (fft.fft(np.eye(masks.shape[1])) * masks[:, None]).reshape(-1, masks.shape[1])


def _agree(first: NDArray, second: NDArray) -> bool:
    return bool(np.abs(first - second).max() <= 10.0**-_DIGITS * np.abs(first).max())


def _tidied(settings: NDArray) -> NDArray:
    """Phases of 0 and 180° leave imaginary parts of the size of rounding."""
    return settings.real.copy() if _agree(settings, settings.real) else settings


@dataclass(frozen=True)
class Kind:
    """Neither function gives a row more power than it had."""

    name: str
    relax: Callable[[NDArray], NDArray]  # the nearest settings of the kind, were levels no matter
    snap: Callable[[NDArray], NDArray] | None = None  # the nearest on the levels, if it has any


def kind_of(settings: NDArray) -> Kind:
    sizes, levels = np.abs(settings), _levels(settings)
    if np.isrealobj(settings):
        if levels is not None:
            snap = partial(_by_rank, np.sort(settings))
            return Kind(f"{levels.size} real levels", partial(_within_range, settings), snap)
        if settings.min() >= 0:
            return Kind("non-negative", partial(_within_range, settings))
        return Kind("real", partial(_as_strong, settings))
    taper = np.outer(sizes.sum(axis=1), sizes.sum(axis=0)) / sizes.sum()
    lit = sizes[sizes > 0]
    if _agree(sizes, taper) or _agree(lit, lit[:1]):
        if levels is None:
            return Kind("phase-only", partial(_with_sizes, sizes), _shifter(settings))
        snap = partial(_nearest_level, levels, sizes)
        return Kind(f"phase-only, {levels.size} levels", partial(_with_sizes, sizes), snap)
    if levels is not None:
        snap = partial(_level_by_rank, levels, np.sort(sizes))
        return Kind(f"{levels.size} complex levels", partial(_sizes_within_range, sizes), snap)
    return Kind("complex", partial(_as_strong, settings))


def _levels(values: NDArray) -> NDArray | None:
    rounded = np.round(values.ravel() / np.abs(values).max(), _DIGITS) + 0.0
    levels = values.ravel()[np.unique(rounded, return_index=True)[1]]
    return levels if levels.size <= max(values.size // _REPEATS, 2) else None


def _shifter(settings: NDArray) -> Callable[[NDArray], NDArray] | None:
    """One with many bits does not use every level, but its phases lie whole steps apart."""
    phases = np.angle(settings[settings != 0])
    for count in range(2, _FINEST_STEPS + 1):
        step = 2 * math.pi / count
        steps = (phases[:1024] - phases[0]) / step
        if np.abs(steps - steps.round()).max() * step < 10.0 ** (1 - _DIGITS):
            return partial(_nearest_step, np.abs(settings), phases[0], step)
    return None


def _nearest_step(sizes: NDArray, first: float, step: float, values: NDArray) -> NDArray:
    return sizes * np.exp(1j * (first + step * np.rint((np.angle(values) - first) / step)))


def _nearest_level(levels: NDArray, sizes: NDArray, values: NDArray) -> NDArray:
    """Among those of the entry's own size."""
    differs = np.abs(sizes[..., None] - np.abs(levels)) > 10.0 ** (1 - _DIGITS) * sizes.max()
    return levels[np.where(differs, np.inf, np.abs(values[..., None] - levels)).argmin(axis=-1)]


def _level_by_rank(levels: NDArray, ordered_sizes: NDArray, values: NDArray) -> NDArray:
    return _nearest_level(levels, _by_rank(ordered_sizes, np.abs(values)), values)


def _by_rank(ordered: NDArray, values: NDArray) -> NDArray:
    """Each row keeps as many entries of each level, and so its power."""
    return np.take_along_axis(ordered, values.argsort().argsort(), axis=1)


def _with_sizes(sizes: NDArray, values: NDArray) -> NDArray:
    return sizes * np.exp(1j * np.angle(values))


def _as_strong(given: NDArray, values: NDArray) -> NDArray:
    """An entry that is zero stays so, as where nothing is wired."""
    values = values * (given != 0)
    wanted, found = (np.linalg.norm(rows, axis=1, keepdims=True) for rows in (given, values))
    return values * wanted / np.where(found > 0, found, 1)


def _within_range(given: NDArray, values: NDArray) -> NDArray:
    """A row that is too strong shrinks towards the darkest setting, by the root of a quadratic."""
    darkest = np.clip(0, given.min(), given.max())
    excess = values.clip(given.min(), given.max()) - darkest
    squares, cross = np.vecdot(excess, excess), darkest * excess.sum(axis=1)
    room = np.maximum((given**2 - darkest**2).sum(axis=1), 0)
    shares = (np.sqrt(cross**2 + squares * room) - cross) / np.where(squares > 0, squares, 1)
    return darkest + np.minimum(shares, 1)[:, None] * excess


def _sizes_within_range(sizes: NDArray, values: NDArray) -> NDArray:
    return _with_sizes(_within_range(sizes, np.abs(values)), values)
