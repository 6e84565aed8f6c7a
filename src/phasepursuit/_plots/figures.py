"""Draw the summary of a study: as curves, histograms or spectra."""

from collections.abc import Iterator
from string import ascii_lowercase
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from phasepursuit._plots import labels, style
from phasepursuit._studies.names import BOUND, matches


def draw(summary: pd.DataFrame, settings: dict[str, Any]) -> Figure:
    kinds = {"curves": _curves, "histogram": _histograms, "spectra": _spectra}
    figure = kinds[settings["kind"]](summary, settings)
    style.stamp(figure, settings["note"])
    return figure


def _groups(rows: pd.DataFrame, keys: list[str]) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    for values, group in rows.groupby(keys, sort=False) if keys else [((), rows)]:
        yield dict(zip(keys, values, strict=True)), group


def _varying(rows: pd.DataFrame, keys: list[str]) -> list[str]:
    return [key for key in keys if len(set(rows[key]) - {""}) > 1]


def _case_keys(settings: dict[str, Any]) -> list[str]:
    return [key for key in settings["keys"] if key not in ("init", "method")]


def _curves(summary: pd.DataFrame, settings: dict[str, Any]) -> Figure:
    panels = settings["panels"]
    across = 1 if len(panels) < 3 else 2
    down = -(-len(panels) // across)
    figure = Figure(figsize=(style.COLUMN if across == 1 else style.PAGE, 0.2 + 2.15 * down))
    handles: dict[str, Any] = {}
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(down, across, index + 1)
        chosen = [matches(row, panel["where"]) for row in summary.to_dict("records")]
        rows = summary[np.array(chosen) & (summary["metric"] == panel["metric"])]
        handles |= _draw_panel(axes, rows, summary, settings)
        bound = set(rows["method"]) == {BOUND}
        axes.set_ylabel(labels.metric(panel["metric"], settings, bound=bound))
        shared = [key for key in _case_keys(settings) if rows[key].nunique() == 1]
        case = {key: rows[key].iloc[0] for key in shared}
        letter = f"({ascii_lowercase[index % 26]}) " if len(panels) > 1 else ""
        axes.set_title(letter + labels.describe(case, settings), loc="left", parse_math=False)
    if handles:
        style.legend_above(figure, handles)
    return figure


def _draw_panel(
    axes: Axes, rows: pd.DataFrame, summary: pd.DataFrame, settings: dict[str, Any]
) -> dict[str, Any]:
    """Each series as a line, in a band that is its 95% interval."""
    ((swept, values),) = settings["sweep"].items()
    cases = _varying(rows, _case_keys(settings))
    named = [*(cases or ["method"]), *_varying(summary, ["init"])]
    handles = {}
    seen: list[str] = []
    for columns, series in _groups(rows.sort_values(swept, kind="stable"), settings["keys"]):
        method = columns["method"]
        look = style.look(method, settings["methods"])
        dashes = style.DASHES[seen.count(method) % len(style.DASHES)]
        seen.append(method)
        value, low, high = (series[it].where(np.isfinite) for it in ("value", "low", "high"))
        (line,) = axes.plot(series[swept], value, linestyle=dashes, **look)
        line.set_zorder(1.9 if method == BOUND else 2)
        band = axes.fill_between(series[swept], low, high, color=look["color"], alpha=0.12, lw=0)
        band.set_in_layout(False)
        name = {key: columns[key] for key in named}
        # One legend serves all panels, so it counts the failures in all, and each trial once.
        alike = summary[(summary[named] == pd.Series(name)).all(axis=1)]
        counts = alike.drop_duplicates([*settings["keys"], swept])[["failures", "trials"]].sum()
        handles[labels.describe(name, settings) + labels.failures(*counts)] = line
    axes.relim()  # to the lines alone: a wide band should not flatten them
    axes.autoscale_view()
    axes.set_xlabel(labels.axis(swept), parse_math=False)
    if min(values) > 0 and max(values) >= 100 * min(values):
        axes.set_xscale("log")
    elif all(isinstance(value, int) for value in values):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return handles


def _histograms(summary: pd.DataFrame, settings: dict[str, Any]) -> Figure:
    """A row for each method, so that none hides another, and a column for each case."""
    case_keys, run_keys = _case_keys(settings), ["method", "init"]
    cases = [columns for columns, _ in _groups(summary, case_keys)]
    runs = [columns for columns, _ in _groups(summary, run_keys)]
    width = style.COLUMN if len(cases) < 3 else style.PAGE
    figure = Figure(figsize=(width, 0.65 + 0.62 * len(runs)))
    grid = figure.subplots(len(runs), len(cases), sharex=True, sharey=True, squeeze=False)
    for columns, bins in _groups(summary, settings["keys"]):
        row = runs.index({key: columns[key] for key in run_keys})
        axes = grid[row, cases.index({key: columns[key] for key in case_keys})]
        colour = style.look(columns["method"], settings["methods"])["color"]
        widths = bins["to_db"] - bins["from_db"]
        axes.bar(bins["from_db"], bins["count"], widths, align="edge", color=colour, linewidth=0)
        axes.axvline(settings["outage_db"], color="0.3", linestyle=":", linewidth=0.7)
        axes.grid(False)
        name = {key: columns[key] for key in ["method", *_varying(summary, ["init"])]}
        title = fill(labels.describe(name, settings), 40 // len(cases))
        words = f"{title}\n{bins['outage_percent'].iloc[0]:.1f}% outages"
        corner = {"transform": axes.transAxes, "ha": "right", "va": "top", "parse_math": False}
        axes.text(1, 1, words, size=7, in_layout=False, **corner)
    for letter, axes, case in zip(ascii_lowercase, grid[0], cases, strict=False):
        if len(cases) > 1:
            title = f"({letter}) {labels.describe(case, settings)}"
            axes.set_title(title, loc="left", parse_math=False)
    starts = list(set(summary["init"]) - {""})
    start = f", {labels.value('init', starts[0], settings)}" if len(starts) == 1 else ""
    figure.supxlabel(f"Squared error (dB){start}", size=8)
    figure.supylabel("Trials", size=8)
    return figure


def _spectra(summary: pd.DataFrame, settings: dict[str, Any]) -> Figure:
    """A panel for each case, under its own legend, since the success rates differ."""
    cases = list(_groups(summary, _case_keys(settings)))
    figure = Figure(figsize=(style.COLUMN, 0.2 + 2.15 * len(cases)))
    parts = figure.subfigures(len(cases), squeeze=False).flat
    for part, (case, rows) in zip(parts, cases, strict=True):
        axes = part.add_subplot()
        handles: dict[str, Any] = {}
        truth = rows["found_percent"].isna() & (rows["method"] == "truth")
        for order, (columns, lines) in enumerate(_groups(rows[~truth], ["method", "init"])):
            look = style.look(columns["method"], settings["methods"])
            dashes = style.DASHES[order % len(style.DASHES)]
            name = {key: columns[key] for key in ["method", *_varying(rows, ["init"])]}
            found = lines["found_percent"].iloc[0]
            rate = (
                "no spectrum" if np.isnan(found) else f"all tones found in {found:.1f}% of trials"
            )
            (handles[f"{labels.describe(name, settings)}: {rate}"],) = axes.plot(
                lines["frequency_over_pi"], lines["magnitude"], linestyle=dashes, **look
            )
        tones = rows[truth]
        handles["True tones"] = axes.vlines(
            tones["frequency_over_pi"], 0, tones["magnitude"], "black", ":", zorder=1.9
        )
        axes.set(xlabel="Frequency ω/π", ylabel="Coefficient magnitude, first trial")
        axes.set_title(labels.describe(case, settings), loc="left", parse_math=False)
        style.legend_above(figure, handles, part)
    return figure
