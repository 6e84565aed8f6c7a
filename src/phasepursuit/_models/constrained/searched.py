"""A signal under a prior, while a search has yet to find which entries are zero."""

import math

import numpy as np
from numpy.typing import NDArray

from phasepursuit._models.base import Clues, Visits
from phasepursuit._models.constrained import reflections
from phasepursuit._models.constrained.model import Constrained, Setting
from phasepursuit._models.constrained.spaces import Space, space_for

AGREEMENT = 0.3**2  # the `distance` within which two starts show the same signal
_OUTLINE_STEPS, _ANY_PHASE = 400, 3  # of a start, and the factor if nothing is known of the phase
# An outline's areas in turn, over the last. A wide one lets the specimen form, and the last spares
# its faint edges. A tight one parts it from its mirror twin but may cut it, so starts alternate.
_OVERSIZES = (3, 1, 0.75, 1), (3, 1.2, 1.1, 1)
_BEYOND = 0.02  # of the energy of a specimen of weak phase may have a negative real part
_STEPS, _MOST_ROWS = 600, 8  # of one start among isolated entries, and its runs side by side
_ROW_ENTRIES = 2**12  # in those runs together, up to which Python takes longer than NumPy


class Searched(Constrained):
    """Each start selects about `count` entries, and those that it leaves at zero stay there."""

    def __init__(self, setting: Setting, count: int, weak_phase: bool = False) -> None:
        super().__init__(setting)
        self.count, self.weak_phase = count, weak_phase
        self.dense = False  # few of the parameters are in play

    @property
    def unknowns(self) -> int:
        """The choice of the entries lets a wrong signal fit more closely too."""
        design = self.setting.design
        if self.prior.selection is None:
            return self.size // 2
        choice = 0 if self.prior.extended else math.log(design.length / self.count) / 2
        return round(self.count * (2 - design.real + choice))

    def changes(self, points: NDArray, steps: NDArray, transposed: bool = False) -> NDArray:
        changes = super().changes(points, steps, transposed)
        return changes if self.prior.selection is None else changes * (points != 0)

    def starts(self, clues: Clues) -> NDArray:
        points = []
        for row, y in enumerate(clues.y):
            present = np.ones(y.size, bool) if clues.weights is None else clues.weights[row] > 0
            space = space_for(self.setting.design, self.setting.pattern, y, present)
            points.append([self.packed(self._start(space, clues.turn, clues.rng))])
        return np.array(points)

    def _start(self, space: Space, turn: int, rng: np.random.Generator) -> NDArray:
        prior, count = self.prior, self.count
        if prior.extended:
            steps = _OUTLINE_STEPS * (1 if self.weak_phase or prior.parts else _ANY_PHASE)
            sizes = _OVERSIZES[turn % len(_OVERSIZES)]
            return reflections.shrink(space, prior, count, sizes, steps, self.weak_phase, rng)
        rows = min(max(_ROW_ENTRIES // space.length, 1), _MOST_ROWS)
        return reflections.wander(space, prior, count, rows, _STEPS * (_MOST_ROWS // rows), rng)[0]

    def start_near(self, values: NDArray) -> NDArray:
        values = self.prior.nearest(values.real if self.setting.design.real else values + 0j)
        selection = self.prior.selection
        return self.packed(values * selection.free(values, self.count) if selection else values)

    def consensus(self, best: NDArray, ends: list[NDArray]) -> NDArray:
        """The coefficients of the best point; for a specimen, averaged with those that agree.

        That steadies what the readings leave open, such as the light behind a beamstop.
        """
        values, pattern = self.coefficients(best), self.setting.pattern
        selection = self.prior.selection
        if pattern is None or selection is None or not selection.extended:
            return values
        agreeing = [end for end in ends if self.distance(best, end) < AGREEMENT] or [best]
        mean = pattern.mean(values, [self.coefficients(end) for end in agreeing])
        mean = self.prior.nearest(mean if np.iscomplexobj(values) else mean.real)
        return mean * selection.free(mean, self.count)

    def holds(self, values: NDArray) -> bool:
        """Whether a fit keeps to what the starts assumed. If not, they agreed in vain."""
        turned = values * np.exp(-1j * np.angle(values.sum()))
        beyond = np.linalg.norm(turned[turned.real < 0]) ** 2
        return not self.weak_phase or bool(beyond < _BEYOND * np.linalg.norm(values) ** 2)

    def visits(self, y: NDArray, weights: NDArray | None) -> Visits:
        if self.prior.extended:  # speckle in a loose outline fits as closely as the specimen
            return Visits(5, 5, twins=True, reach=AGREEMENT, consensus=True)
        return Visits(1, 2, reach=AGREEMENT)
