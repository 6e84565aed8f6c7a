"""One diffraction pattern of a specimen with an unknown outline, beside solvephase.

    pip install solvephase && python benchmarks/pattern.py [SPECIMENS]

Both get the pattern and its beamstop, and are told that the specimen is positive. solvephase keeps
the best of six starts, and is also shown at the best of three thresholds, chosen by the truth.
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
from harness import isolated, show
from numpy.typing import NDArray

import phasepursuit as pp
from phasepursuit._core.pattern import Pattern
from phasepursuit._studies.stages.with_priors import compact_signal

SHAPE, STARTS, THRESHOLDS = (64, 64), 6, (0.1, 0.2, 0.3)
A = pp.operators.FarField(SHAPE)
PATTERN = Pattern(SHAPE, np.ones(()), centred=False)
CASES = {
    "1,000 photons": (1000, 0),
    "the same, with a beamstop": (1000, 1.5),
    "20 photons": (20, 0),
}


def ours(y: np.ma.MaskedArray) -> NDArray:
    return pp.solve(A, y, prior=["compact", "nonnegative"], error_bars=False).x


def solvephase(y: np.ma.MaskedArray, threshold: float) -> NDArray:
    from solvephase.algorithms.cdi import autocorrelation_support, cdi

    counts, measured = np.fft.fftshift(y.filled(0)), np.fft.fftshift(~y.mask)
    found = cdi(
        np.sqrt(counts),
        autocorrelation_support(counts, measured=measured),
        starts=STARTS,
        constraint="positive",
        shrinkwrap={"threshold": threshold},
        measured=measured,
        seed=0,
    )
    return np.ravel(found.object) * np.linalg.norm(np.sqrt(counts)) / _amplitude(found.object, y)


def _amplitude(x: NDArray, y: np.ma.MaskedArray) -> float:
    """Its transform may be normalised otherwise, so its estimate is scaled to the readings."""
    return float(np.linalg.norm(np.fft.fft2(x)[~y.mask])) or 1.0


def errors(method: Callable, case: str, specimens: int) -> tuple[list[float], float]:
    """‖x̂ − x‖/‖x‖ after the best shift and mirror, and the median processor time."""
    warnings.simplefilter("ignore", pp.TrustWarning)
    (photons, radius), found, times = CASES[case], [], []
    for seed in range(specimens):
        x = compact_signal(list(SHAPE), seed).ravel() * photons**0.5
        counts = np.random.default_rng(seed).poisson(abs(A @ x) ** 2).reshape(SHAPE)
        start = time.process_time()
        estimate = method(np.ma.array(counts, mask=PATTERN.radii * SHAPE[0] < radius))
        times.append(time.process_time() - start)
        found.append(float(np.linalg.norm(PATTERN.mean(x, [estimate]) - x) / np.linalg.norm(x)))
    return found, float(np.median(times))


def table(specimens: int) -> None:
    show("A pixel has", "phasepursuit", "solvephase, its defaults", "solvephase, best threshold")
    show(*["---"] * 4)
    for case in CASES:
        rivals = [
            errors(partial(solvephase, threshold=each), case, specimens) for each in THRESHOLDS
        ]
        best = np.min([found for found, _ in rivals], axis=0), sum(spent for _, spent in rivals)
        cells = errors(ours, case, specimens), rivals[1], best
        show(case, *(f"{np.median(found):.1%} in {spent:.2f} s" for found, spent in cells))


if __name__ == "__main__":
    if not find_spec("solvephase"):
        sys.exit("This needs solvephase: pip install solvephase.")
    isolated(table, int(sys.argv[1]) if sys.argv[1:] else 5)
