"""Plan a measurement with the Cramér-Rao bound: how many readings, which ones, and which probes.

These arguments mean the same throughout:

A : array_like, sparse matrix or LinearOperator, M×N
    The design, as for `solve`.
signals : array_like, K×N or N, optional
    Examples of what will be measured. By default it is any signal: random ones, of unit power in
    each entry. If all are single tones and there are fewer than 2N readings, the plan is for
    `harmonics`.
snr_db, sigma, photons : float, optional
    One of them states the noise: white, by the paper's SNR or by its standard deviation; or
    Poisson's, by the mean count of a reading. The default is 25 dB. The level is that at A's own
    readings, and a new design meets the same detector.
real : bool
    Whether x is known to be real.
seed : int, numpy.random.Generator or None

An *error* is the squared error over the signal's energy, once the global phase is removed.
"""

import math
import warnings
from typing import Any

from numpy.typing import ArrayLike, NDArray

from phasepursuit._core import checks
from phasepursuit._core.design import as_design
from phasepursuit._core.doubts import TrustWarning
from phasepursuit._models.signal import Signal
from phasepursuit._planning import choice
from phasepursuit._planning.hardware import layout_of
from phasepursuit._planning.noise import Noise
from phasepursuit._planning.selection import groups_of, readings_in
from phasepursuit._planning.task import Task
from phasepursuit._planning.trials import Simulation
from phasepursuit._planning.trials import simulate as _simulate

__all__ = [
    "Simulation",
    "expected_error",
    "needed_photons",
    "needed_snr",
    "optimise",
    "select",
    "simulate",
]


def expected_error(
    A: Any,
    signals: ArrayLike | None = None,
    *,
    snr_db: float | None = None,
    sigma: float | None = None,
    photons: float | None = None,
    real: bool = False,
    seed: Any = 0,
) -> float:
    """The bound on the error, averaged over the signals; infinite if A cannot identify x."""
    return _expected(Task.of(A, signals, Noise.stated(snr_db, sigma, photons), real), seed)


def needed_snr(
    A: Any, error: float, signals: ArrayLike | None = None, *, real: bool = False, seed: Any = 0
) -> float:
    """The SNR in dB at which white noise leaves this expected error."""
    target = checks.number("error", error)
    return 10 * math.log10(_expected(Task.of(A, signals, Noise(snr_db=0), real), seed) / target)


def needed_photons(
    A: Any, error: float, signals: ArrayLike | None = None, *, real: bool = False, seed: Any = 0
) -> float:
    """The mean count of a reading at which photon noise leaves this expected error."""
    target = checks.number("error", error)
    return _expected(Task.of(A, signals, Noise("poisson", photons=1), real), seed) / target


def simulate(
    A: Any,
    signals: ArrayLike | None = None,
    *,
    snr_db: float | None = None,
    sigma: float | None = None,
    photons: float | None = None,
    real: bool = False,
    near: bool = False,
    trials: int | None = None,
    seed: Any = 0,
) -> Simulation:
    """Solve simulated readings of signals that each lie about 10% from an example.

    There are 200 `trials` by default, and fewer if x has more than 40 entries.
    With `near`, each solve starts from its example. To compare two designs, state the noise by
    `sigma`, since an SNR or a count would follow each design's own readings.
    """
    task = Task.of(A, signals, Noise.stated(snr_db, sigma, photons), real, near)
    count = None if trials is None else checks.integer("trials", trials)
    return _simulate(task, task.A, checks.seed(seed), trials=count)


def select(
    A: Any,
    count: int,
    signals: ArrayLike | None = None,
    *,
    groups: ArrayLike | None = None,
    snr_db: float | None = None,
    sigma: float | None = None,
    photons: float | None = None,
    real: bool = False,
    seed: Any = 0,
) -> NDArray:
    """The indices, ascending, of the best `count` rows of a matrix or frames of an instrument.

    With `groups`, a label for each row, rows of one label are kept together, and the result holds
    labels. The choice is tried by solving. If evenly spaced ones do better, they are returned,
    with a `TrustWarning`.
    """
    labels, places = groups_of(A if hasattr(A, "matvec") else as_design(A), groups)
    noise = Noise.stated(snr_db, sigma, photons)
    task = Task.of(A, signals, noise, real, readings=readings_in(count, places))
    plan = choice.selected(task, places, count, checks.seed(seed))
    plan.warn()
    return labels[plan.choice]


def optimise(
    A: Any,
    signals: ArrayLike | None = None,
    *,
    near: bool = False,
    snr_db: float | None = None,
    sigma: float | None = None,
    photons: float | None = None,
    real: bool = False,
    seed: Any = 0,
) -> NDArray:
    """A better design of the same kind and size: a matrix, or the masks of a `CodedDiffraction`.

    Phase-only probes stay so, levels are kept, masks stay masks, and no probe has more power than
    it had. The design is tried by solving. If it does no better, or has more outages, the given
    one is returned, with a `TrustWarning`.

    By default it is safe to solve blind. ``near=True`` tunes it to the signals alone, which gains
    far more. It must then be solved from one of them, and a `TrustWarning` says so.
    """
    task = Task.of(A, signals, Noise.stated(snr_db, sigma, photons), real, near)
    layout = layout_of(A)
    plan = choice.optimised(task, layout, checks.seed(seed))
    plan.warn()
    return layout.as_given(plan.choice)


def _expected(task: Task, seed: Any) -> float:
    if isinstance(model := task.model(task.A), Signal):
        for doubt in model.doubts(task.A.shape[0]):
            warnings.warn(doubt, TrustWarning, stacklevel=3)
    return task.expected_error(checks.seed(seed))
