"""The leaderboard's ranking, to be read."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from phasepursuit._plots import labels, markup
from phasepursuit._studies.stages.ranking import OVERALL

TEXT = ["contest", "at", "method", "tied_with"]  # the CSV's columns of it

_UNITS = {"wins": "wins, %", "recovered": "%", "mse": "dB over CRB"}
_CAPTION = (
    "Each cell has the mean over trials and swept values, its 95% margin and, in parentheses, the "
    "place. Methods that a paired test cannot part tie, and a place is the range of that tie. "
    "Wins are the share of rivals beaten on a problem, with each contest counting alike."
)


def render(ranking: pd.DataFrame, settings: dict[str, Any]) -> dict[str, str]:
    caption, cells = layout(ranking, settings)
    return {"md": markup.markdown_table(caption, cells), "html": markup.html_table(caption, cells)}


def layout(ranking: pd.DataFrame, settings: dict[str, Any]) -> tuple[str, markup.Cells]:
    whole = ranking[ranking["at"] == ""]
    contests = {name: it.set_index("method") for name, it in whole.groupby("contest", sort=False)}
    heads = [f"{title(name)} ({_UNITS[it['metric'].iloc[0]]})" for name, it in contests.items()]
    cells = [["Place", "Method", heads[0], "Tied with", *heads[1:]]]
    for method, overall in contests.pop(OVERALL).iterrows():
        tied = [_name(it, settings) for it in overall["tied_with"].split("; ") if it]
        rows = [it.loc[method] for it in contests.values()]
        cells.append([_place(overall), _name(method, settings), _value(overall), ", ".join(tied)])
        cells[-1] += [f"{_value(it)} ({_place(it)})" for it in rows]
    caption = f"{settings['note']}. {_CAPTION}" if settings["note"] else _CAPTION
    return caption, cells


def losses(ranking: pd.DataFrame, method: str, settings: dict[str, Any]) -> Iterator[str]:
    """A sentence for each contest and swept value in which others are clearly ahead."""
    for (contest, at), rows in ranking.groupby(["contest", "at"], sort=False):
        best = rows.iloc[0]
        for _, own in rows[(rows["method"] == method) & (rows["best_place"] > 1)].iterrows():
            ahead, unit = own["best_place"] - 1, _UNITS[own["metric"]]
            yield (
                f"{title(contest)}, {at or 'as a whole'}: behind {ahead:.0f} of the others. It has "
                f"{_number(own['value'])} {unit}, and the best, "
                f"{_name(best['method'], settings)}, {_number(best['value'])}."
            )


def title(contest: str) -> str:
    return contest.replace("-", " ").capitalize()


def _name(method: Any, settings: dict[str, Any]) -> str:
    return labels.value("method", method, settings)


def _number(value: float) -> str:
    return f"{round(value, 1) + 0.0:.1f}".replace("-", "−")


def _value(row: pd.Series) -> str:
    value = _number(row["value"])
    margin = max(row["high"] - row["value"], row["value"] - row["low"])
    return value if np.isnan(margin) else f"{value} ± {_number(margin)}"


def _place(row: pd.Series) -> str:
    return "–".join(dict.fromkeys(f"{row[it]:.0f}" for it in ("best_place", "worst_place")))
