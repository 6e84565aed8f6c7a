"""The intensities |A Σ γ v(ω)|² of a few tones."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.design import Design
from phasepursuit._models.base import Clues, Explicit, Linearisation, Model, Visits
from phasepursuit._models.tones.beam import Beam
from phasepursuit._models.tones.candidates import (
    Candidates,
    centred_samples,
    responses,
    same_frequencies,
    waves,
)
from phasepursuit._models.twins import find_twin

_STEPS = 12  # of a candidate's descent: enough to rank it
STARTS_A_TURN = 4  # of a beam's last candidates: its best, and the likeliest rivals


class _ToneLinearisation(Explicit):
    """J is the real part of what is formed. The whole shows a column of rounding for what it is."""

    def __init__(self, means: NDArray, terms: Callable[[], NDArray]) -> None:
        self._terms = cache(terms)
        super().__init__(means, lambda: self._terms().real.copy())

    def diagonal(self, weights: NDArray) -> NDArray:
        return (weights[:, None] @ np.abs(self._terms()) ** 2)[:, 0] / 2


class ToneModel(Model):
    """A point is [ω·N/√12, Re γ, Im γ]: a change of 1 in any of them moves a unit tone as far.

    The estimate is [ω, γ], with each γ referred to the sample n = 0 of x[n], n = 1…N.
    """

    def __init__(self, A: Design, count: int) -> None:
        self.A, self.count, self.size = A, count, 3 * count
        self.length = A.shape[1]
        self._spread = self.length / math.sqrt(12)
        self._origin = centred_samples(self.length)[0] - 1

    @property
    def unknowns(self) -> int:
        return self.size - 1

    def tones(self, points: NDArray) -> tuple[NDArray, NDArray]:
        """ω, and γ at the middle sample."""
        count = self.count
        amplitudes = points[..., count : 2 * count] + 1j * points[..., 2 * count :]
        return points[..., :count] / self._spread, amplitudes

    def points(self, frequencies: NDArray, amplitudes: NDArray) -> NDArray:
        parts = frequencies * self._spread, amplitudes.real, amplitudes.imag
        return np.concatenate(parts, axis=-1)

    def point_at(self, frequencies: NDArray, amplitudes: NDArray) -> NDArray:
        """For the two halves of an estimate."""
        return self.points(frequencies, amplitudes * np.exp(-1j * self._origin * frequencies))

    def linearise(self, points: NDArray) -> Linearisation:
        frequencies, amplitudes = self.tones(points)
        signals = waves(frequencies, self.length)
        each = responses(self.A, signals)
        fields = amplitudes[:, None] @ each

        def terms() -> NDArray:
            slopes = responses(self.A, signals * (1j * centred_samples(self.length) / self._spread))
            changes = np.concatenate([slopes * amplitudes[..., None], each, 1j * each], axis=1)
            return (changes * (2 * fields.conj())).mT

        return _ToneLinearisation(np.abs(fields[:, 0]) ** 2, terms)

    def starts(self, clues: Clues) -> NDArray | None:
        if self.count == 1 and clues.turn > 1:  # two grids show every minimum
            return None
        found = []
        for row, y in enumerate(clues.y):
            weights = None if clues.weights is None else clues.weights[row]
            beam = self.beam(y, weights, partial(clues.descend, row), clues.rng.random())
            best = beam.search(self.count, clues.rng).take(slice(STARTS_A_TURN))
            found.append(self.points(best.frequencies, best.amplitudes))
        fewest = min(map(len, found))
        return np.array([points[:fewest] for points in found])

    def beam(self, y: NDArray, weights: NDArray | None, descend: Callable, offset: float) -> Beam:
        """`descend` is as in the clues, for these readings."""

        def descended(starts: Candidates) -> Candidates:
            model = ToneModel(self.A, starts.frequencies.shape[1])
            points = model.points(starts.frequencies, starts.amplitudes)
            points, costs = descend(model, points, _STEPS)
            return Candidates(*model.tones(points), costs).distinct(self.length)

        A = np.asarray(self.A)
        if weights is not None:  # Σ w(y − |u|²)² is Σ (w^½ y − |w^¼ u|²)²
            A, y = A * weights[:, None] ** 0.25, y * np.sqrt(weights)
        return Beam.on_grid(A, y, descended, offset)

    def visits(self, y: NDArray, weights: NDArray | None) -> Visits:
        return Visits(2, 10)

    def symmetries(self, points: NDArray) -> NDArray:
        frequencies, amplitudes = self.tones(points)
        return self.points(0 * frequencies, 1j * amplitudes)[..., None, :]

    def distance(self, first: NDArray, second: NDArray) -> float:
        """A weak tone elsewhere makes another answer, however little it changes x."""
        return 1.0 - same_frequencies(self.tones(first)[0], self.tones(second)[0], self.length)

    def estimate(self, point: NDArray) -> NDArray:
        frequencies, amplitudes = self.tones(point)
        return np.concatenate([frequencies, amplitudes * np.exp(1j * self._origin * frequencies)])

    def estimate_changes(self, point: NDArray, steps: NDArray) -> NDArray:
        (frequencies, amplitudes), (shifts, changes) = self.tones(point), self.tones(steps)
        changes = changes + 1j * self._origin * shifts * amplitudes
        return np.concatenate([shifts, changes * np.exp(1j * self._origin * frequencies)], axis=-1)

    def doubts(self, readings: int) -> Iterator[str]:
        A, needed = np.asarray(self.A), 3 * self.unknowns
        if readings < needed:
            yield (
                f"There are too few measurements: {readings} for {self.unknowns} real unknowns. "
                "Wrong tones may fit by chance, and the error bars are rough. "
                f"Use at least {needed}."
            )
        # Tones need no full rank: a long array with one dead element still tells them apart.
        if (rank := np.linalg.matrix_rank(A)) < min(*A.shape, needed):
            yield (
                f"The design is rank-deficient: A is {len(A)}×{self.length}, but has rank {rank}, "
                "so it may not tell all tones apart. Look for rows or columns that are zero or "
                "repeated."
            )
        twin = find_twin(A)
        # A single tone is its own mirror image, which is the one twin that a real signal can have.
        if twin and (self.count > 1 or twin != find_twin(A, real=True)):
            # The advice after the first sentence is for pp.solve.
            yield f"{twin.partition('. ')[0]}. Add measurements with random complex weights."
