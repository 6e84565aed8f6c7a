"""The flags for what is known of x, and what a result then has to say."""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np

from phasepursuit._cli.captures import Record
from phasepursuit._priors import PRIORS

_MOST_LISTED = 8


def add_flags(group: Any, default: str = "none") -> None:
    group.add_argument(
        "--prior",
        action="append",
        choices=PRIORS,
        help=f"what is known of x; may be repeated (default: {default})",
    )
    group.add_argument(
        "--nonzeros",
        type=int,
        metavar="K",
        help="how many entries a sparse or compact x has (default: found from y)",
    )


def options(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {"prior": arguments.prior, "nonzeros": arguments.nonzeros}
    return {name: value for name, value in given.items() if value is not None}


def fields(result: Any) -> Record:
    """Indices become flags, so that every capture has as many."""
    record: Record = {}
    entries = result.x if result.coefficients is None else result.coefficients
    for name in ("support", "doubtful"):
        if (places := getattr(result, name)) is not None:
            record[name] = np.isin(np.arange(entries.size), places)
    return record


def lines(record: Record) -> Iterator[str]:
    if "support" in record:
        yield f"  support       {np.count_nonzero(record['support']):,} entries"
    if (doubtful := np.flatnonzero(record.get("doubtful", ()))).size:
        more = ", ..." * (doubtful.size > _MOST_LISTED)
        yield f"  doubtful      {', '.join(map(str, doubtful[:_MOST_LISTED]))}{more}"
