"""`phasepursuit bound`: the error to expect from each of some designs, best first.

A design's score is the trace of the Cramér-Rao bound over ‖x‖². That depends on x, so it is
averaged over random signals unless one is given. Designs of one length meet the same signals.
"""

import argparse
import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit import _checks
from phasepursuit._ambiguity import TrustWarning
from phasepursuit._cli import captures, design, outputs, summary
from phasepursuit._cli.captures import Record
from phasepursuit._cli.progress import working
from phasepursuit._cli.spelling import with_flags
from phasepursuit._cli.summary import decibels, number
from phasepursuit._design import Design
from phasepursuit._solvers import registry
from phasepursuit._solvers.problem import Estimate, Problem
from phasepursuit.model import noise_level, random_signal

# A long signal averages over its own entries, so fewer draws give the mean as precisely.
_DRAWN_ENTRIES, _FEWEST_DRAWS, _MOST_DRAWS = 8192, 4, 1024


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "bound",
        help="the error to expect from a design; ranks several",
        description="The least mean squared error that each design allows (its Cramer-Rao bound).",
        usage="%(prog)s A_FILE [A_FILE ...] [--snr DB] [options]",
    )
    parser.add_argument("designs", nargs="+", metavar="A_FILE", help="an M x N matrix A")
    noise = parser.add_mutually_exclusive_group()
    noise.add_argument(
        "--snr",
        type=float,
        default=25.0,
        metavar="DB",
        help="mean |Ax|^4 over the noise variance, in dB (default: 25)",
    )
    noise.add_argument("--sigma", type=float, help="the noise's standard deviation, not its SNR")
    parser.add_argument(
        "--signal", metavar="FILE", help="this x, in place of random ones with unit-power entries"
    )
    parser.add_argument("--real", action="store_true", help="x is known to be real")
    parser.add_argument("--seed", type=int, default=0, help="for the random x (default: 0)")
    outputs.add_flags(parser)
    design.add_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    outputs.check(arguments, [*arguments.designs, arguments.signal])
    settings = _noise(arguments) | {"real": arguments.real, "seed": _checks.seed(arguments.seed)}
    instruments = [
        design.read_design(source, arguments, lambda shape: _check_size(arguments, shape))
        for source in arguments.designs
    ]
    signals = [_signals(arguments, instrument) for instrument in instruments]
    records = []
    with working(sum(map(len, signals)), "signal") as advance:
        for source, instrument, drawn in zip(arguments.designs, instruments, signals, strict=True):
            errors = np.full(len(drawn), np.inf)
            for index, x in enumerate(drawn):
                errors[index] = _expected_mse(instrument.A, x, arguments)
                advance()
            records.append({"design": source} | _score(instrument.A, drawn, errors, arguments.real))
    # A small bound is worth nothing if a distant signal fits as well.
    records.sort(key=lambda each: (not each["identified"], each["ambiguous"], each["relative_mse"]))
    for record in records:
        for doubt in record["warnings"]:
            warnings.warn(f"{record['design']}: {doubt}", TrustWarning, stacklevel=2)
    arrays = {name: np.atleast_1d(each) for name, each in captures.as_arrays(records).items()}
    title = _title(arguments)
    return outputs.deliver(
        arguments,
        succeeded=records[0]["identified"],
        arrays=settings | arrays,
        report=settings | {"designs": records},
        summary=_summary(title, records),
        draw=lambda plots: plots.ranking(records, title),
    )


def _noise(arguments: argparse.Namespace) -> dict[str, Any]:
    if arguments.sigma is not None:
        return {"sigma": _checks.number("--sigma", arguments.sigma)}
    if not abs(arguments.snr) <= 300:
        raise ValueError(f"--snr is in dB, and must lie within ±300, not at {arguments.snr:g}.")
    return {"snr_db": arguments.snr}


def _check_size(arguments: argparse.Namespace, shape: tuple[int, int]) -> None:
    limit = registry.METHODS["auto"].native
    if not (arguments.masks or limit.admits(*shape)):
        raise ValueError(
            f"A is {shape[0]:,}×{shape[1]:,}, too large for bound, which takes {limit}. "
            "Coded diffraction has no limit: pass --masks."
        )


def _signals(arguments: argparse.Namespace, instrument: design.Instrument) -> list[NDArray]:
    if arguments.signal is not None:
        return [design.read_signal(arguments.signal, arguments, instrument)]
    length = instrument.A.shape[1]
    count = min(max(_DRAWN_ENTRIES // length, _FEWEST_DRAWS), _MOST_DRAWS)
    rng = np.random.default_rng(arguments.seed)
    signals = (random_signal(length, rng) for _ in range(count))
    return [x.real * math.sqrt(2) + 0j if arguments.real else x for x in signals]


def _expected_mse(A: Design, x: NDArray, arguments: argparse.Namespace) -> float:
    from phasepursuit._error_bars import bound_at
    from phasepursuit._fisher import UnidentifiableError

    field = A @ x
    problem = Problem(A, np.abs(field) ** 2, arguments.real)
    try:
        trace = bound_at(problem, x, field, None).trace
    except UnidentifiableError:
        return math.inf
    return trace * (arguments.sigma or noise_level(problem.y, arguments.snr)) ** 2


def _score(A: Design, signals: list[NDArray], errors: NDArray, real: bool) -> Record:
    from phasepursuit._ambiguity import find_twin
    from phasepursuit._trust import assess

    # The design is to blame for whatever doubts an exact estimate from clean data still draws.
    x = signals[errors.argmax()]
    problem = Problem(A, captures.intensities_of(A, x), real)
    doubts = assess(problem, Estimate(x, "converged", np.empty(0)), least_squares=False).warnings
    relative = errors / np.linalg.norm(signals, axis=1) ** 2
    identified = bool(np.isfinite(errors).all())
    drawn = identified and errors.size > 1
    low, high = np.percentile(relative, [5, 95]) if drawn else (math.nan, math.nan)
    return {
        "measurements": A.shape[0],
        "length": A.shape[1],
        "identified": identified,
        "ambiguous": find_twin(A, real=real) is not None,
        "expected_mse": errors.mean(),
        "relative_mse": relative.mean(),
        "relative_mse_std": relative.std(ddof=1) / math.sqrt(errors.size) if drawn else math.nan,
        "relative_mse_low": low,
        "relative_mse_high": high,
        "signals": errors.size,
        "warnings": [with_flags(doubt) for doubt in doubts],
    }


def _title(arguments: argparse.Namespace) -> str:
    noise = f"sigma {arguments.sigma:g}" if arguments.sigma else f"an SNR of {arguments.snr:g} dB"
    kind = "real" if arguments.real else "complex"
    signal = f"the {kind} x given" if arguments.signal else f"random {kind} x"
    return f"Cramer-Rao bound at {noise}, for {signal}"


def _summary(title: str, records: list[Record]) -> Iterator[str]:
    yield title
    header = "rank", "design", "M", "N", "expected MSE", "of |x|^2 (dB)", "std (dB)", "note"
    yield from summary.table(header, [_row(*each) for each in enumerate(records, start=1)])


def _row(rank: int, record: Record) -> tuple[object, ...]:
    relative = record["relative_mse"]
    std = 10 * math.log10(1 + record["relative_mse_std"] / relative)
    notes = {
        "cannot identify x": not record["identified"],
        "ambiguous": record["ambiguous"],
        "see warning": record["warnings"],
        "-": True,
    }
    return (
        *(rank, record["design"], record["measurements"], record["length"]),
        *(number(record["expected_mse"]), decibels(relative), number(std, ".2f")),
        next(note for note, applies in notes.items() if applies),
    )
