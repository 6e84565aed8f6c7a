"""Trials for claims about what no score records: slacks, costs, and the spectral start's matrix."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit._audit import algebra
from phasepursuit._audit.tallies import Run
from phasepursuit._methods import dispatch
from phasepursuit._studies.stages.generate import DESIGNS
from phasepursuit.model.noise import add_noise, noise_level, quantise
from phasepursuit.model.signals import harmonic_signal, random_signal

PENALTY, BITS = 10, 6
_ROUNDING = 1e-5  # of a cost, or of the mean intensity: above the interior point's own gap

_SIGNAL = harmonic_signal([0.16 * np.pi], 16)
_MEASUREMENTS, _SNR_DB = 64, 25  # with that signal, the setting of Tables I and II

Trial = Callable[[np.random.Generator], Iterator[Run]]  # whose tallies hold one value each


def runs(experiment: str, trials: int, seed: int) -> Iterator[Run]:
    one_trial = EXPERIMENTS[experiment]
    each = [list(one_trial(np.random.default_rng([seed, trial]))) for trial in range(trials)]
    for alike in zip(*each, strict=True):
        tallies = {name: [run.tallies[name] for run in alike] for name in alike[0].tallies}
        yield alike[0]._replace(tallies=tallies)


def _pursuit(rng: np.random.Generator) -> Iterator[Run]:
    """Both problems are feasible: LS-FPP's always is, and B-FPP's ε holds every error."""
    for design, init in product(DESIGNS, ("spectral", "random")):
        A = DESIGNS[design](_MEASUREMENTS, _SIGNAL.size, rng)
        clean = np.abs(A @ _SIGNAL) ** 2
        start = random_signal(_SIGNAL.size, rng) if init == "random" else init
        step = clean.max() / 2**BITS

        residuals, rose = _pursue(A, quantise(clean, step), "b-fpp", start, epsilon=step / 2)
        slack = np.abs(residuals).max() - step / 2
        tallies = {"slack": slack > _ROUNDING * clean.mean(), "cost_rose": rose}
        yield Run("b-fpp", init, {"design": design}, tallies)

        y = add_noise(clean, noise_level(clean, _SNR_DB), rng)
        residuals, _ = _pursue(A, y, "ls-fpp", start)
        slack = residuals.max() - PENALTY / 2  # see the method's module
        yield Run("ls-fpp", init, {"design": design}, {"slack": slack > 0})


def _pursue(
    A: NDArray, y: NDArray, method: str, start: Any, **options: Any
) -> tuple[NDArray, bool]:
    """The last residuals, and whether the cost ever rose."""
    options |= {"x0": start, "penalty": PENALTY}
    _, found = dispatch.run(A, y, method, "native", False, 0, options, None)
    rises = np.diff(found.costs) > _ROUNDING * found.costs[:-1]
    return y - np.abs(A @ found.x) ** 2, bool(rises.any())


def _spectral_matrix(rng: np.random.Generator) -> Iterator[Run]:
    """Y = Σ yᵢaᵢaᵢᴴ/M, whose leading eigenvector is the spectral start."""
    energy = np.vdot(_SIGNAL, _SIGNAL).real
    for design, make in DESIGNS.items():
        A = make(_MEASUREMENTS, _SIGNAL.size, rng)
        clean = np.abs(A @ _SIGNAL) ** 2
        y = add_noise(clean, noise_level(clean, _SNR_DB), rng)
        matrix = (A.conj().T * y) @ A / y.size
        leading = np.linalg.eigh(matrix)[1][:, -1]
        tallies = {
            "trace_over_printed": np.trace(matrix).real / (2 * (_SIGNAL.size + energy)),
            "angle": np.degrees(np.arccos(abs(np.vdot(leading, _SIGNAL)) / np.sqrt(energy))),
        }
        yield Run("spectral", "", {"design": design}, tallies)


EXPERIMENTS: dict[str, Trial] = {
    "pursuit": _pursuit,
    "spectral-matrix": _spectral_matrix,
    "algebra": algebra.counterexamples,
}
