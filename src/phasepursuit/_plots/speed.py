"""Draw and tabulate the benchmarks."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from phasepursuit._plots import labels, markup, style


def draw_ratios(rows: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(style.COLUMN, 0.6 + 0.28 * len(rows)))
    axes, places = figure.add_subplot(), np.arange(len(rows))
    colours = [style.look(method)["color"] for method in rows["method"]]
    axes.barh(places, rows["ratio"] - 1, left=1, height=0.6, color=colours, linewidth=0)
    (targets,) = axes.plot(rows["target"], places, "k|", markersize=11, markeredgewidth=1.2)
    for place, row in enumerate(rows.itertuples()):
        axes.text(1.15 * max(row.ratio, row.target), place, _times(row.ratio), va="center")
    names = [f"{_name(it.method)} against {it.baseline}\n{it.size}" for it in rows.itertuples()]
    axes.set_yticks(places, names, size=6.5)
    axes.set(xscale="log", xlim=(1, 6 * rows["ratio"].max()), ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlabel("Baseline's time over ours")
    axes.grid(False, axis="y")
    style.legend_above(figure, {"Target": targets})
    return figure


def ratio_table(rows: pd.DataFrame) -> str:
    cells = [["Method", "Size", "Against", "Its time", "Ours", "Ratio", "With error bars"]]
    cells[0] += ["Target", "Compiling: it, ours", "Accuracy"]
    for it in rows.itertuples():
        times = [f"{1000 * each:,.4g} ms" for each in (it.baseline_seconds, it.native_seconds)]
        compiling = f"{it.baseline_compile_seconds:.2f} s, {it.native_compile_seconds:.1f} s"
        ratios = [_times(it.ratio), _times(it.ratio_with_error_bars), f"{it.target:g}×"]
        cells.append(
            [_name(it.method), it.size, it.baseline, *times, *ratios, compiling, it.accuracy]
        )
    return markup.markdown_table("Time for one solve, on one thread, compilation apart.", cells)


def draw_scaling(rows: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(style.COLUMN, 3.8))
    time, memory = figure.subplots(2, sharex=True)
    pixels = rows["pixels"]
    # The guide passes through the middle size. Only its slope means anything.
    guide = pixels * np.log(pixels)
    guide *= (rows["seconds"] / guide).iloc[len(rows) // 2]
    handles = {
        "auto": time.loglog(pixels, rows["seconds"], **style.look("auto"))[0],
        "N log N": time.loglog(pixels, guide, "k:")[0],
    }
    memory.semilogx(pixels, rows["peak_megabytes"], **style.look("auto"))
    time.set_ylabel("Time (s)")
    memory.set(xlabel="Pixels N", ylabel="Peak memory (MB)", ylim=(0, None))
    style.legend_above(figure, handles)
    return figure


def _name(method: str) -> str:
    return labels.METHODS.get(method, method)


def _times(ratio: float) -> str:
    return f"{ratio:,.{0 if ratio >= 10 else 1}f}×"
