"""A specimen beside its pattern. Only `--plot` imports this module, and with it Matplotlib."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from numpy.typing import NDArray

from phasepursuit._cli.captures import Record, as_floats

_MARGIN = 4  # pixels round the specimen
_DARK = 0.1  # of the peak, below which a phase is not shown


def specimen(record: Record, y: NDArray, is_centred: bool) -> Figure:
    x = record["x"]
    has_phase, has_curve = bool(x.imag.any()), bool(record["prtf"].size)
    count = 2 + has_phase + has_curve
    figure = Figure((3.8 * count, 3.2), dpi=150, layout="constrained")
    panels = iter(figure.subplots(1, count))
    frame = as_floats(y) if is_centred else np.fft.fftshift(as_floats(y))
    lowest = max(np.nanmin(frame[frame > 0], initial=np.inf), 1e-7 * np.nanmax(frame))
    axes = next(panels)
    picture = axes.imshow(frame.clip(lowest), norm=LogNorm(), cmap="magma")
    figure.colorbar(picture, label="intensity")
    axes.set_title("pattern")
    _image(next(panels), x, np.abs(x), "amplitude", cmap="viridis")
    if has_phase:
        phases = np.angle(x * np.exp(-1j * np.angle(x.sum())), deg=True)
        phases[np.abs(x) < _DARK * np.abs(x).max()] = np.nan
        _image(next(panels), x, phases, "phase (deg)", cmap="twilight", vmin=-180, vmax=180)
    if has_curve:
        axes = next(panels)
        axes.plot(*record["prtf"])
        axes.axhline(1 / math.e, color="0.5", linestyle="--", linewidth=1)
        axes.set(xlabel="frequency (cycles a pixel)", ylabel="PRTF", xlim=(0, 0.5), ylim=(0, 1.05))
        period = record["resolution"]
        axes.set_title(f"resolution: {period:.3g} pixels" if period > 0 else "the starts disagree")
    return figure


def _image(axes: Axes, x: NDArray, values: NDArray, name: str, **style: Any) -> None:
    """Only as much of the field of view as holds the specimen."""
    axes.figure.colorbar(axes.imshow(values, **style), label=name)
    axes.set_title("specimen")
    if x.any():
        (top, left), (bottom, right) = (edge(np.nonzero(x), axis=1) for edge in (np.min, np.max))
        axes.set_xlim(max(left - _MARGIN, 0) - 0.5, min(right + _MARGIN, x.shape[1] - 1) + 0.5)
        axes.set_ylim(min(bottom + _MARGIN, len(x) - 1) + 0.5, max(top - _MARGIN, 0) - 0.5)
