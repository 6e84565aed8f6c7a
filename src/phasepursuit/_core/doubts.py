"""Reasons to doubt a result, and the error for one that cannot be had."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence


class TrustWarning(UserWarning):
    """An estimate or a bound is less reliable than its numbers suggest."""


class UnidentifiableError(ValueError):
    """The measurements cannot determine the parameters, so no finite bound exists."""


def summarise(doubts: Sequence[Iterable[str]]) -> Iterator[str]:
    """Of each capture's doubts, each kind once, however many captures share it."""
    kinds: dict[str, dict[int, str]] = defaultdict(dict)
    for index, each in enumerate(doubts):
        for doubt in each:
            # Doubts that differ only in their numbers are of one kind, unless on one capture.
            kind = re.sub(r"-?\d[\d.,e+-]*", "", doubt) if len(doubts) > 1 else doubt
            kinds[kind].setdefault(index, doubt)
    for alike in kinds.values():
        first, words = next(iter(alike.items()))
        if len(alike) > 1:
            yield f"{len(alike)} of {len(doubts)} captures, such as capture {first}: {words}"
        else:
            yield f"capture {first}: {words}" if len(doubts) > 1 else words
