"""The two projections that reflections go between, for each kind of design.

A state is a row in single precision. It begins with the signal, in some `units` for each entry.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.design import MAX_FORMED_ENTRIES, as_matrix
from phasepursuit._core.pattern import Pattern
from phasepursuit._core.problem import Problem

Allow = Callable[[NDArray], NDArray]  # from rows of signals to allowed ones

_TINY = np.float32(1e-20)
_COLUMN_NORM = 2.0  # of 0.5 to 3, the best for 8 entries in 256 from about 70 readings
_GRADIENT_STEPS = 3  # conjugate ones, that go on from the last projection on an operator's graph


class Space(Protocol):
    units: NDArray
    length: int  # of a signal
    drifts: bool  # whether a signal may lie anywhere, so that a search can choose where
    relaxation: tuple[float, float]  # β and the leak that suit isolated entries

    def state(self, signals: NDArray) -> NDArray:
        """For signals of unit length."""

    def first(self, states: NDArray, allow: Allow) -> NDArray: ...

    def second(self, states: NDArray) -> NDArray:
        """It may overwrite its argument."""

    def misfit(self, signal: NDArray) -> float:
        """The squared error of the magnitudes, over their energy."""


def space_for(design: Problem, pattern: Pattern | None, y: NDArray, present: NDArray) -> Space:
    magnitudes = np.sqrt(y.clip(0)) * present
    if pattern is None:
        return Graph(design, magnitudes, present)
    return Spectrum(pattern, design.real, magnitudes, present)


def _match(fields: NDArray, magnitudes: NDArray, absent: NDArray) -> NDArray:
    """In place, give rows of fields these magnitudes. Those at the `absent` places stay."""
    factors = np.abs(fields)
    factors += _TINY
    np.divide(magnitudes, factors, out=factors)
    factors[:, absent] = 1
    fields *= factors
    return fields


class Spectrum:
    """For one pattern. Its transform is unitary, so a state is just a signal."""

    drifts = True
    relaxation = 0.5, 0.0  # as published for crystals

    def __init__(self, pattern: Pattern, real: bool, magnitudes: NDArray, present: NDArray) -> None:
        self.shape, self.length, self.real = pattern.shape, magnitudes.size, real
        self.halved = real and pattern.is_untilted  # then half of the spectrum gives the rest
        gain, length = abs(pattern.illumination.flat[0]), np.linalg.norm(magnitudes) or 1.0
        self.units = np.array(length / (gain * self.length**0.5))
        self.tilt = None if pattern.is_untilted else (pattern.illumination / gain).astype("c8")
        self.untilt = None if self.tilt is None else self.tilt.conj()
        magnitudes, present = pattern.arranged(magnitudes / length), pattern.arranged(present * 1)
        if self.halved:
            axes = tuple(range(len(self.shape)))
            magnitudes, present = (
                (each + np.roll(np.flip(each), 1, axes))[..., : self.shape[-1] // 2 + 1]
                for each in (magnitudes, present)
            )
        self.magnitudes = (magnitudes / np.maximum(present, 1)).astype("f4").ravel()
        self.absent = np.flatnonzero(present == 0)

    def state(self, signals: NDArray) -> NDArray:
        return signals.real.astype("f4") if self.real else signals.astype("c8")

    def first(self, states: NDArray, allow: Allow) -> NDArray:
        return allow(states)

    def _transform(self, states: NDArray) -> NDArray:
        from scipy import fft  # slow to import

        images = states.reshape(-1, *self.shape)
        images = images if self.tilt is None else images * self.tilt
        transform = fft.rfftn if self.halved else fft.fftn
        return transform(images, axes=range(1, images.ndim), norm="ortho", overwrite_x=True)

    def second(self, states: NDArray) -> NDArray:
        from scipy import fft

        spectra = self._transform(states)
        fields = _match(spectra.reshape(len(states), -1), self.magnitudes, self.absent)
        inverse = fft.irfftn if self.halved else fft.ifftn
        images = inverse(fields.reshape(spectra.shape), self.shape, norm="ortho", overwrite_x=True)
        if self.untilt is not None:
            images *= self.untilt
        return np.ascontiguousarray(images.real if self.real else images).reshape(len(states), -1)

    def misfit(self, signal: NDArray) -> float:
        errors = np.abs(self._transform(signal.copy())).ravel() - self.magnitudes
        errors[self.absent] = 0
        return float(errors @ errors / (self.magnitudes @ self.magnitudes))


class Graph:
    """For any design. A state is a signal and a field, which are constrained apart.

    The second projection is on the pairs (x, Ax), with A's columns scaled to one length.
    """

    drifts = False
    relaxation = 0.8, 0.02  # tuned with the columns' length

    def __init__(self, design: Problem, magnitudes: NDArray, present: NDArray) -> None:
        self.design, self.length = design, design.length
        length = np.linalg.norm(magnitudes) or 1.0
        self.scales = _COLUMN_NORM * np.sqrt(design.preconditioner)
        self.units = np.where(self.scales > 0, self.scales, self.scales.max()) * length
        self.magnitudes, self.absent = (magnitudes / length).astype("f4"), np.flatnonzero(~present)
        if Graph not in design.derived:
            design.derived[Graph] = self._matrices()
        self.matrices: tuple[NDArray, NDArray] | None = design.derived[Graph]
        self.latest = np.zeros((1, self.length), complex)

    def _matrices(self) -> tuple[NDArray, NDArray] | None:
        """Aᵀ and ((I + AᴴA)⁻¹Aᴴ)ᵀ, if products with them are the quickest way."""
        A = self.design.A
        if not isinstance(A, np.ndarray) and (
            A.shape[0] * self.length > MAX_FORMED_ENTRIES or self.design.orthogonal
        ):
            return None
        A = as_matrix(A, "A prior") * self.scales
        if len(A) < self.length:
            inverse = np.linalg.solve(np.eye(len(A)) + A @ A.conj().T, A).conj()
        else:
            inverse = np.linalg.solve(np.eye(self.length) + A.conj().T @ A, A.conj().T).T
        return A.T.astype("c8", order="C"), inverse.astype("c8", order="C")

    def _forward(self, signals: NDArray) -> NDArray:
        if self.matrices:
            return signals @ self.matrices[0]
        return self.design.forward(signals * self.scales)

    def _correction(self, errors: NDArray) -> NDArray:
        """(I + AᴴA)⁻¹Aᴴ times each row."""
        if self.matrices:
            return errors @ self.matrices[1]
        target = self.scales * self.design.adjoint(errors)
        if self.design.orthogonal:
            return target / (1 + _COLUMN_NORM**2)

        def product(rows: NDArray) -> NDArray:
            return rows + self.scales * self.design.adjoint(self._forward(rows))

        solution = np.broadcast_to(self.latest[:1], target.shape)
        direction = residual = target - product(solution)
        for _ in range(_GRADIENT_STEPS):
            image, before = product(direction), np.vecdot(residual, residual).real[:, None] + 1e-60
            step = before / (np.vecdot(direction, image).real[:, None] + 1e-60)
            solution, residual = solution + step * direction, residual - step * image
            direction = residual + np.vecdot(residual, residual).real[:, None] / before * direction
        self.latest = solution
        return solution

    def state(self, signals: NDArray) -> NDArray:
        signals = signals.astype("c8") / _COLUMN_NORM
        return np.concatenate([signals, self._forward(signals)], axis=1, dtype="c8")

    def first(self, states: NDArray, allow: Allow) -> NDArray:
        nearest, signals = states.copy(), states[:, : self.length]
        nearest[:, : self.length] = allow(signals.real if self.design.real else signals)
        _match(nearest[:, self.length :], self.magnitudes, self.absent)
        return nearest

    def second(self, states: NDArray) -> NDArray:
        signals, fields = states[:, : self.length], states[:, self.length :]
        signals += self._correction(fields - self._forward(signals))
        fields[:] = self._forward(signals)
        return states

    def misfit(self, signal: NDArray) -> float:
        errors = np.abs(self._forward(signal[None])[0]) - self.magnitudes
        errors[self.absent] = 0
        return float(errors @ errors)
