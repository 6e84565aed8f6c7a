"""Phase-only probes: random ones, and what `planning` makes of those for any signal at 25 dB."""

import numpy as np
from numpy.typing import NDArray

from phasepursuit import planning

_ON_OFFER = 4  # random probes for each one that is selected


def make(name: str, measurements: int, length: int, real: bool, seed: int) -> NDArray:
    rng, selecting = np.random.default_rng(seed), name == "phase-only-selected"
    A = np.exp(2j * np.pi * rng.random((measurements * (_ON_OFFER if selecting else 1), length)))
    if selecting:
        return A[planning.select(A, measurements, real=real, seed=rng)]
    return planning.optimise(A, real=real, seed=rng) if name == "phase-only-optimised" else A
