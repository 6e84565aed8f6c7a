"""What each calibration gains, and whether its error bars hold.

    python benchmarks/calibration.py [--trials 10] [--seed 1] [NAME ...]
    python benchmarks/calibration.py --scans 250 1000

Readings are photon counts. The second form times scans of so many frames of 128×128 instead.
"""

import argparse
import resource
import time
import warnings

import numpy as np
from faults import FAULTS, Faulty, specimen
from harness import isolated, show

import phasepursuit as pp


def error(estimate: np.ndarray, case: Faulty) -> float:
    x = case.x[case.judged]
    return pp.model.squared_error(estimate[case.judged], x) / np.vdot(x, x).real


def measure(name: str, seed: list[int]) -> list[float]:
    case = FAULTS[name](rng := np.random.default_rng(seed))
    y = rng.poisson(case.means)
    ignored = pp.solve(case.A, y, error_bars=False)
    result = pp.solve(case.A, y, calibrate=[name], error_bars="bound")
    covered = np.abs(np.abs(result.x) - np.abs(case.x)) < 1.96 * result.amplitude_std
    own = np.nan
    if case.truth.size and name != "probe":
        misses = np.abs(result.calibration[name] - case.truth)
        own = np.mean(misses < 1.96 * result.calibration_std[name])
    advised = any(f"'{name}'" in words for words in ignored.warnings)
    errors = error(ignored.x, case), error(result.x, case)
    return [*errors, covered[case.judged].mean(), own, advised, bool(result.warnings)]


def large_scan(count: int) -> tuple[float, float, float]:
    """Processor seconds, the peak of memory in GB, and the error in dB."""
    rng, across = np.random.default_rng(0), int(np.ceil(np.sqrt(count)))
    side, squares = 14 * across + 128, np.add.outer(*[(np.arange(128) - 63.5) ** 2] * 2)
    positions = 14 * np.array(np.divmod(np.arange(count), across)).T + rng.uniform(1, 7, (count, 2))
    probe, x = np.exp(-squares / 900 + 0.012j * squares), specimen(rng, side) / 3
    y = np.empty((count, 128, 128), np.uint16)
    for some in np.array_split(np.arange(count), count // 20):
        part = pp.operators.Ptychography(probe, positions[some], (side, side))
        y[some] = rng.poisson(np.abs(part @ x) ** 2).reshape(part.frame_shape)
    guess = np.exp(-squares / 800 + 0.0115j * squares)
    guess *= np.linalg.norm(probe) / np.linalg.norm(guess)
    A, began = pp.operators.Ptychography(guess, positions, (side, side)), time.process_time()
    found = pp.solve(A, y, calibrate=["probe"], error_bars=False).x
    seconds, middle = time.process_time() - began, (slice(side // 2 - 32, side // 2 + 32),) * 2
    found, x = (each.reshape(side, side)[middle].ravel() for each in (found, x))
    decibels = 10 * np.log10(pp.model.squared_error(found, x) / np.vdot(x, x).real)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, decibels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=FAULTS)
    parser.add_argument("--trials", type=int, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scans", type=int, nargs="+", metavar="FRAMES")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", pp.TrustWarning)
    if arguments.scans:
        show("Frames", "Seconds", "GB", "Error, dB")
        for count in arguments.scans:
            show(count, *(f"{value:.3g}" for value in isolated(large_scan, count)))
        return
    show(
        "Fault", "Ignored, dB", "Calibrated, dB", "x covered", "Fault covered", "Advised", "Warned"
    )
    show(*["---"] * 7)
    for name in arguments.names:
        rows = [measure(name, [arguments.seed, trial]) for trial in range(arguments.trials)]
        means = np.mean(rows, axis=0)
        decibels = (f"{value:.1f}" for value in 10 * np.log10(means[:2]))
        show(name, *decibels, *(f"{share:.0%}" for share in means[2:]))


if __name__ == "__main__":
    main()
