"""The leaderboard's part of a page: who wins, the ranking, and where the default loses."""

from typing import Any

import pandas as pd

from phasepursuit._audit.page import exhibits
from phasepursuit._plots import labels, ranking, style
from phasepursuit._studies import csv_files
from phasepursuit._studies.stages.ranking import OVERALL

_PICKED = 4  # leaders whose curves show at first, beside the user's own


def describe(planned: dict[str, Any], shown: list[dict[str, Any]]) -> dict[str, Any]:
    """`planned` has the ranking's `csv` and `settings`. `shown` are the page's planned exhibits."""
    table, settings = csv_files.read(planned["csv"], ranking.TEXT), planned["settings"]
    ranked = list(table["method"][table["contest"] == OVERALL])
    methods = sorted(
        settings["methods"], key=lambda name: ranked.index(name) if name in ranked else -1
    )
    caption, cells = ranking.layout(table, settings)
    timed = [each for each in shown if each["timed"] and each["group"] == "leaderboard"]
    return {
        "winners": _winners(table, settings),
        "caption": caption,
        "table": [[method, place, *rest] for place, method, *rest in cells],
        "download": exhibits.download(planned["csv"]),
        "losses": [
            *ranking.losses(table, "auto", settings),
            *(words for each in timed for words in _quicker(each, settings)),
        ],
        "methods": [
            {
                "id": style.curve_id(method),
                "label": labels.value("method", method, settings),
                "picked": place < _PICKED or method not in labels.METHODS,
            }
            for place, method in enumerate(methods)
        ],
    }


def _winners(table: pd.DataFrame, settings: dict[str, Any]) -> dict[str, str]:
    """By contest, with the overall ranking first: those that no other is clearly ahead of."""
    first = table[(table["at"] == "") & (table["best_place"] == 1)]
    winners = {}
    for contest, rows in first.groupby("contest", sort=False):
        names = [labels.value("method", method, settings) for method in rows["method"]]
        tie = f"{', '.join(names[:-1])} and {names[-1]} tie for first place"
        winners[ranking.title(str(contest))] = tie if names[1:] else f"{names[0]} wins"
    return winners


def _quicker(timed: dict[str, Any], settings: dict[str, Any]) -> list[str]:
    """Those that come within a decibel of auto's error in less time than it ever takes."""
    summary = csv_files.read(timed["csv"], timed["settings"]["keys"])
    goal = summary["value"][summary["method"] == "auto"].min() + 1
    times = summary[summary["value"] <= goal].groupby("method")["seconds"].min().dropna()
    quicker = times[times < times.get("auto", 0)].sort_values()
    listed = ", ".join(
        f"{labels.value('method', str(name), settings)} {1000 * seconds:.1f} ms"
        for name, seconds in quicker.items()
    )
    words = "Time: to within a decibel of its best error it takes {:.1f} ms. These are quicker: {}."
    return [words.format(1000 * times["auto"], listed)] if listed else []
