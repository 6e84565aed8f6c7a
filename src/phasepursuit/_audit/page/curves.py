"""Curves as SVG, with the place and the value of each point, for a reader to look up."""

import io
import re
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from phasepursuit._audit import sheets
from phasepursuit._plots import figures, labels, style
from phasepursuit._studies.names import ABOVE_BOUND, matches


def draw(summary: pd.DataFrame, settings: dict[str, Any], anchor: str) -> dict[str, Any]:
    text = io.StringIO()
    with style.journal(), mpl.rc_context({"svg.hashsalt": anchor}):
        figure = figures.draw(summary, settings)
        unnamed = dict.fromkeys(["Date", "Creator", "Type", "Format"])
        figure.savefig(text, format="svg", metadata=unnamed)
    panels = zip(figure.axes, settings["panels"], strict=False)
    return {
        "svg": _for_a_page(text.getvalue(), anchor),
        "inches": round(figure.get_figwidth(), 2),
        "stops": [
            stop for axes, panel in panels for stop in _stops(axes, panel, summary, settings)
        ],
    }


def _for_a_page(svg: str, anchor: str) -> str:
    """A method's marks get its class. Other ids must differ from those of the next figure."""
    svg = re.sub(r"<defs>\s*<style.*?</defs>", "", svg[svg.index("<svg") :], count=1, flags=re.S)
    svg = re.sub(r'<g id="((?:key-)?curve-)', r'<g class="\1', svg)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    return re.sub(r'( id="|href="#|url\(#)', rf"\1{anchor}-", svg)


def _stops(
    axes: Axes, panel: dict[str, Any], summary: pd.DataFrame, settings: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    """The points of a panel, grouped by their place along it."""
    rows = [
        row
        for row in summary.to_dict("records")
        if row["metric"] == panel["metric"] and matches(row, panel["where"])
    ]
    varying = [key for key in settings["keys"] if len({row[key] for row in rows} - {""}) > 1]
    along = "seconds" if panel["against"] == "seconds" else next(iter(settings["sweep"]))
    columns = ABOVE_BOUND if panel["above_bound"] else ("value", "low", "high")
    to_figure = axes.transData + axes.figure.transFigure.inverted()
    points: dict[float, list[dict[str, Any]]] = {}
    for row in rows:
        value, low, high = (row[name] for name in columns)
        if np.isfinite([row[along], value]).all():
            x, y = to_figure.transform((row[along], value))
            points.setdefault(row[along], []).append(
                {
                    "x": round(100 * x, 2),
                    "y": round(100 * (1 - y), 2),
                    "curve": style.curve_id(row["method"]),
                    "name": labels.describe(
                        {key: row[key] for key in varying or ["method"]}, settings
                    ),
                    "value": sheets.with_interval(value, low, high),
                }
            )
    title = " ".join(filter(None, (axes.get_title("left"), "·", axes.get_ylabel()))).lstrip("· ")
    for place, alike in sorted(points.items()):
        heading = f"{title} · {axes.get_xlabel()}: {sheets.minus(f'{place:.4g}')}"
        yield {"heading": heading, "points": sorted(alike, key=lambda point: point["y"])}
