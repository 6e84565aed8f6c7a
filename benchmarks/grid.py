"""The default method's error, coverage, warnings and time, over designs, sizes and detectors.

    python benchmarks/grid.py grid.csv [--against earlier.csv] [--only WORD] [--seed 1]
    python benchmarks/grid.py sweep.csv --sweep 2000

The grid is fixed, so that two versions meet the same trials: run it under each, and compare.
A sweep draws the kind of each problem at random, and counts the mistakes in its warnings.
"""

import argparse
import csv
import itertools
import time
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from harness import show, write_rows
from problems import DETECTORS, draw

import phasepursuit as pp


class Cell(NamedTuple):
    design: str
    size: int
    ratio: float
    detector: str


FEW = "white-25", "photons-100"
COMMON = "white-45", "white-25", "photons-2000", "photons-3", "camera", "gaps"
# The design, its size, its ratio, the detectors, and the trials of each.
GRID = [
    ("gaussian", 16, 8, DETECTORS, 40),
    ("gaussian", 16, 5, DETECTORS, 30),
    ("masked-fourier", 16, 4, FEW, 40),
    ("gaussian", 16, 3, ["white-25"], 40),
    ("real", 16, 6, [*FEW, "camera"], 30),
    ("gaussian", 48, 6, [*FEW, "white-12", "hot"], 8),
    ("gaussian", 128, 6, DETECTORS, 4),
    ("gaussian", 128, 2.5, ["white-45"], 4),
    ("two-sources", 16, 8, ["white-25"], 30),
    ("coded", 32, 6, DETECTORS, 3),
    ("planes", 32, 5, DETECTORS, 2),
    ("focus", 32, 7, COMMON, 3),
    ("scan", 28, 6, COMMON, 2),
    ("spectrogram", 256, 8, COMMON, 2),
    ("chirp", 256, 8, ["photons-2000"], 8),
]
# The sizes and ratios that a sweep draws from, and each design's share of it.
SWEEP = {
    "gaussian": ([4, 8, 16, 32, 64, 110], [5, 6, 8, 12], 8),
    "real": ([8, 16, 32, 110], [5, 8, 12], 3),
    "masked-fourier": ([8, 16, 32, 64], [5, 6, 8], 3),
    "phase-only": ([8, 16, 32, 64], [5, 6, 8], 3),
    "two-sources": ([8, 16, 32, 64], [6, 8], 1),
    "coded": ([12, 16, 24], [5, 6, 8], 2),
    "planes": ([12, 16, 24], [5, 7], 1),
    "focus": ([16, 24, 32], [5, 9], 1),
    "scan": ([20, 24], [6, 10], 1),
    "spectrogram": ([64, 128, 192], [8, 16], 1),
    "chirp": ([128, 192], [8, 16], 1),
}
_FEWEST_SPARE = 24


def grid() -> Iterator[tuple[Cell, int]]:
    for design, size, ratio, detectors, trials in GRID:
        for detector, trial in itertools.product(detectors, range(trials)):
            yield Cell(design, size, ratio, detector), trial


def sweep(count: int, seed: int) -> Iterator[tuple[Cell, int]]:
    rng = np.random.default_rng(seed)
    designs = [name for name, (*_, share) in SWEEP.items() for _ in range(share)]
    while count:
        sizes, ratios, _ = SWEEP[design := str(rng.choice(designs))]
        size, ratio = int(rng.choice(sizes)), int(rng.choice(ratios))
        if design == "focus" or size * (ratio - 2) >= _FEWEST_SPARE:
            yield Cell(design, size, ratio, str(rng.choice(list(DETECTORS)))), (count := count - 1)


def measure(cell: Cell, trial: int, seed: int) -> dict[str, Any]:
    A, x, y = draw(*cell, [seed, trial, cell.size, *cell.detector.encode()])
    real, start = np.isrealobj(x), time.process_time()
    result = pp.solve(A, y, real=real)
    seconds = time.process_time() - start
    error = pp.model.squared_error(result.x, x)
    # Noise alone can triple the error, but then it does so from the true x too.
    wrong = not error < 10 * result.expected_mse
    if not wrong and error > 3 * result.expected_mse:
        from_truth = pp.solve(A, y, real=real, x0=x, max_starts=1).x
        wrong = error > 2 * pp.model.squared_error(from_truth, x)
    bars = np.nan if result.amplitude_std is None else 1.96 * result.amplitude_std
    return cell._asdict() | {
        "trial": trial,
        "error": error / np.vdot(x, x).real,
        "over_expected": error / result.expected_mse,
        "covered": np.mean(np.heaviside(bars - np.abs(np.abs(result.x) - np.abs(x)), 0)),
        "wrong": int(wrong),
        "seconds": seconds,
        "noise": result.noise,
        "warnings": " / ".join(words[:45] for words in result.warnings),
    }


def has_cause(row: dict[str, Any]) -> bool:
    """The estimate is wrong or far off, x has a twin or a weak direction, or y is mostly noise."""
    strong_noise = row["detector"] == "photons-3" and "fits y poorly" in row["warnings"]
    far_off = int(row["wrong"]) or float(row["error"]) > 0.1
    return far_off or row["design"] in ("two-sources", "chirp") or strong_noise


def summarise(rows: list[dict[str, Any]]) -> dict[str, float]:
    def column(name: str) -> np.ndarray:
        return np.array([float(row[name]) for row in rows])

    return {
        "error, dB": np.mean(10 * np.log10(column("error"))),
        "covered, %": 100 * np.mean(column("covered")),
        "silent": sum(int(row["wrong"]) and not row["warnings"] for row in rows),
        "needless": sum(bool(row["warnings"]) and not has_cause(row) for row in rows),
        "ms": 1000 * np.mean(column("seconds")),
    }


def by_cell(rows: list[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    cells = defaultdict(list)
    for row in rows:
        cells[" ".join(str(row[name]) for name in Cell._fields)].append(row)
    return cells


def report(groups: dict[str, list[dict[str, Any]]], earlier: dict[str, list[Any]]) -> None:
    """Earlier values are in parentheses."""
    columns = summarise(next(iter(groups.values())))
    show("Problems", "Trials", *columns)
    show(*["---"] * (len(columns) + 2))
    for name, rows in groups.items():
        cells = [f"{value:.3g}" for value in summarise(rows).values()]
        if name in earlier:
            before = summarise(earlier[name]).values()
            cells = [f"{now} ({then:.3g})" for now, then in zip(cells, before, strict=True)]
        show(name, len(rows), *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("output", type=Path, help="a CSV file, with a row for each trial")
    parser.add_argument("--against", type=Path, help="the output of an earlier run")
    parser.add_argument("--sweep", type=int, metavar="COUNT")
    parser.add_argument("--only", nargs="+", default=[""], help="words in the names of cells")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", pp.TrustWarning)
    for cell in (Cell("gaussian", 16, 8, "camera"), Cell("coded", 16, 6, "camera")):
        measure(cell, 0, 0)  # imports are not timed
    trials = sweep(arguments.sweep, arguments.seed) if arguments.sweep else grid()
    rows = [
        measure(cell, trial, arguments.seed)
        for cell, trial in trials
        if any(word in " ".join(map(str, cell)) for word in arguments.only)
    ]
    write_rows(arguments.output, rows)
    earlier = []
    if arguments.against:
        earlier = list(csv.DictReader(arguments.against.read_text("utf-8").splitlines()))
    if arguments.sweep:
        report({"all": rows}, {"all": earlier} if earlier else {})
    else:
        report(by_cell(rows), by_cell(earlier))


if __name__ == "__main__":
    main()
