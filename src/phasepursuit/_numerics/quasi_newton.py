"""Limited-memory BFGS on top of the caller's own guess at the Hessian, from many starts at once.

Each start is a row, since one small problem cannot outweigh NumPy's overhead. With a diagonal for
a guess, this is preconditioned L-BFGS. With the Gauss-Newton matrix it is Levenberg and Marquardt's
method, and BFGS supplies the curvature that large residuals add. SciPy's optimisers take neither
a preconditioner nor rows.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

_MEMORY = 6  # Nocedal and Wright advise 3 to 20
_ARMIJO = 1e-4  # the share of its promised gain that a step must deliver; theirs too
_FAST = 0.8  # Fletcher and Xu's: while a step cuts the cost to this, Gauss-Newton needs no help
_FIRST_DAMPING, _LEAST_DAMPING = 1e-2, 1e-14  # over the Hessian's diagonal
_TINY = 1e-250  # the curvature of a parameter that has none
_SHORTEST = 1e-8  # of a full step. If that fails too, only rounding is left


class Evaluation(NamedTuple):
    """An objective at K points. Derivatives are functions, as a rejected step needs none."""

    costs: NDArray
    values: NDArray  # a row for each point, which the caller gets back with the minimum
    gradients: Callable[[], NDArray]
    hessians: Callable[[int], NDArray | None]  # by iteration: K×P×P, K×P, or None to keep the last


# Takes the points that are still moving, and the number of the start that each comes from.
Objective = Callable[[NDArray, NDArray], Evaluation]


class Descent(NamedTuple):
    point: NDArray
    values: NDArray
    costs: list[float]  # after each iteration
    converged: bool


def minimise(
    objective: Objective,
    starts: NDArray,
    max_iter: int,
    tol: float,
    floors: NDArray,
    min_iter: int = 0,
) -> list[Descent]:
    """A row rests when a quarter as many steps again promise less than tol·cost + its floor.

    Before `min_iter` steps have shown the curvature, only the floor counts.
    """
    rows = _Rows(objective, starts, floors)
    costs: list[list[float]] = [[] for _ in starts]
    ends: dict[int, Descent] = {}
    for iteration in range(max_iter + 1):
        steps = rows.steps()
        gains = np.vecdot(rows.gradients, steps) * -0.5
        moving = (
            gains * (1 + iteration / 4) > tol * (iteration >= min_iter) * rows.costs + rows.floors
        )
        moving &= rows.lengths > _SHORTEST
        if iteration == max_iter or not moving.all():
            for row in np.flatnonzero(~moving | (iteration == max_iter)).tolist():
                start, at_rest = rows.starts[row], not moving[row] and np.isfinite(gains[row])
                trace = costs[start] or [float(rows.costs[row])]
                ends[start] = Descent(rows.points[row], rows.values[row], trace, bool(at_rest))
            if len(ends) == len(starts):
                break
            rows.keep(moving)
            steps, gains = steps[moving], gains[moving]
        rows.attempt(objective, steps, gains, iteration + 1)
        for start, cost in zip(rows.starts.tolist(), rows.costs.tolist(), strict=True):
            costs[start].append(cost)
    return [ends[start] for start in range(len(starts))]


class _Rows:
    """The descents that are still moving. Every array has a row for each."""

    def __init__(self, objective: Objective, points: NDArray, floors: NDArray) -> None:
        self.starts, self.points, self.floors = np.arange(len(points)), points, floors
        here = objective(points, self.starts)
        self.costs, self.values, self.gradients = here.costs, here.values, here.gradients()
        self.lengths, self.scales = np.ones((2, len(points)))
        self.damping = np.full(len(points), _FIRST_DAMPING)
        self.diagonals = np.full((len(points), 1), _TINY)
        self.hessians: NDArray
        self.memory: _Memory | None = None
        self._take(np.asarray(here.hessians(0)))

    def keep(self, rows: NDArray) -> None:
        for holder in filter(None, (self, self.memory)):
            arrays = {name: a for name, a in vars(holder).items() if isinstance(a, np.ndarray)}
            vars(holder).update({name: array[rows] for name, array in arrays.items()})

    def steps(self) -> NDArray:
        if self.memory is None:
            return -self._solve(self.gradients)
        return -self.memory.solve(self.gradients, self._solve)

    def attempt(self, objective: Objective, steps: NDArray, gains: NDArray, iteration: int) -> None:
        """A row whose step fails stays where it is, and tries a shorter one next time."""
        steps *= self.lengths[:, None]
        points, promised = self.points + steps, 2 * gains * self.lengths
        trial = objective(points, self.starts)
        fallen = self.costs - trial.costs
        taken = fallen >= _ARMIJO * promised
        if all_taken := taken.all():
            self.lengths.fill(1)
            self.damping = np.maximum(self.damping / 10, _LEAST_DAMPING)
        else:
            # Back to the minimum of the parabola through what is known.
            shorter = np.fmax(promised / (2 * (promised - fallen)), 0.1)
            self.lengths = np.where(taken, 1, self.lengths * shorter)
            self.damping = np.maximum(self.damping * np.where(taken, 0.1, 10), _LEAST_DAMPING)
            if not taken.any():
                return

        def merged(new: NDArray, old: NDArray) -> NDArray:
            return new if all_taken else np.where(taken, new.T, old.T).T

        gradients = merged(trial.gradients(), self.gradients)
        if (hessians := trial.hessians(iteration)) is not None:
            if hessians.ndim > self.hessians.ndim:
                self.hessians = self.hessians[..., None] * np.eye(points.shape[1])
            self._take(merged(hessians, self.hessians))
        self._learn(steps, gradients - self.gradients, trial.costs < _FAST * self.costs)
        self.points, self.gradients = merged(points, self.points), gradients
        self.costs, self.values = merged(trial.costs, self.costs), merged(trial.values, self.values)

    def _take(self, hessians: NDArray) -> None:
        self.hessians = hessians
        if hessians.ndim == 3:  # the largest so far, as in MINPACK
            self.diagonals = np.maximum(self.diagonals, hessians.diagonal(0, 1, 2))
        else:
            self.inverses = 1 / np.where(hessians > 0, hessians, np.inf)

    def _solve(self, vectors: NDArray) -> NDArray:
        if self.hessians.ndim == 2:
            return self.scales[:, None] * self.inverses * vectors
        damped, solutions = self.hessians.copy(), vectors.copy()
        ridges = self.damping[:, None] * self.diagonals
        damped.reshape(len(damped), -1)[:, :: damped.shape[1] + 1] += ridges
        for matrix, solution, diagonal in zip(damped, solutions, self.diagonals, strict=True):
            # LAPACK works in place here, in a third of NumPy's time.
            if lapack.dposv(matrix.T, solution, overwrite_a=True, overwrite_b=True)[2]:
                solution /= diagonal
        return solutions

    def _learn(self, steps: NDArray, changes: NDArray, fast: NDArray) -> None:
        if self.hessians.ndim == 3 and fast.all():
            self.memory = None
            return
        curvatures = np.vecdot(steps, changes)
        self.memory = self.memory or _Memory(*steps.shape)
        self.memory.add(steps, changes, curvatures)
        if self.hessians.ndim == 3:
            self.memory.inverse[fast] = 0
        else:
            sizes = np.vecdot(changes, self.inverses * changes)
            np.divide(curvatures, sizes, out=self.scales, where=curvatures > 0)


class _Memory:
    """The last steps S and changes of gradient Y, in Byrd, Nocedal and Schnabel's compact form.

    `inverse` is that of the matrix of sᵢ·yⱼ for each i no later than j. It is triangular in the
    order of time, so a pair is forgotten by clearing its row and column.
    """

    def __init__(self, rows: int, size: int) -> None:
        self.steps, self.changes = np.empty((2, rows, _MEMORY, size))
        self.curvatures = np.zeros((rows, _MEMORY, 1))
        self.inverse = np.zeros((rows, _MEMORY, _MEMORY))
        self.count = 0

    def add(self, steps: NDArray, changes: NDArray, curvatures: NDArray) -> None:
        slot, self.count = self.count % _MEMORY, self.count + 1
        self.steps[:, slot], self.changes[:, slot] = steps, changes
        self.curvatures[:, slot, 0] = curvatures
        inverse, held = self.inverse, slice(self.count)
        inverse[:, slot] = inverse[:, :, slot] = 0
        column = -(inverse[:, :, held] @ (self.steps[:, held] @ changes[..., None]))[..., 0]
        column[:, slot] = 1
        inverse[:, :, slot] = column / np.where(curvatures > 0, curvatures, np.inf)[:, None]

    def solve(self, vectors: NDArray, guess: Callable[[NDArray], NDArray]) -> NDArray:
        held = slice(self.count)
        S, Y, inverse = self.steps[:, held], self.changes[:, held], self.inverse[:, held, held]
        shares = inverse @ (S @ vectors[..., None])
        guessed = guess(vectors - (shares.mT @ Y)[:, 0])
        rest = self.curvatures[:, held] * shares - Y @ guessed[..., None]
        guessed += (rest.mT @ inverse @ S)[:, 0]
        return guessed
