"""The panels that `--plot` adds for an image's errors and for a calibration."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from phasepursuit._cli.calibration import PREFIX, names, with_error
from phasepursuit._cli.captures import Record
from phasepursuit._cli.optics import on_aperture

Panel = Callable[[Axes], None]

Z95 = 1.96
CYCLIC: dict[str, Any] = {"cmap": "twilight", "vmin": -180, "vmax": 180}
_MOST_MODES = 3
_AXES = "down", "across"


def error_maps(record: Record, A: Any) -> Iterator[Panel]:
    """Of an x that is an image, or the values of a pupil."""
    if not np.isfinite(record.get("amplitude_std", np.nan)).any():
        return
    amplitudes, phases = record["amplitude_std"], np.rad2deg(record["phase_std"])
    if hasattr(A, "aperture"):
        amplitudes, phases = on_aperture(amplitudes, A), on_aperture(phases, A)
    if amplitudes.ndim != 2:
        return
    if not np.iscomplexobj(record["x"]):
        yield partial(_error_map, amplitudes, "std of x")
        return
    yield partial(_error_map, amplitudes, "std of amplitude")
    yield partial(_error_map, phases, "std of phase (deg)")


def _error_map(std: NDArray, label: str, axes: Axes) -> None:
    """The barely lit rim of a scan errs thousands of times as much as its middle."""
    usable = np.ma.masked_where(~np.isfinite(std) | (std <= 0), std)
    low, high = np.percentile(usable.compressed(), [1, 99]) if usable.count() else (0, 1)
    scale = "log" if high > 30 * low > 0 else "linear"
    image(usable, label, axes, cmap="magma", norm=scale, vmin=low, vmax=high)


def image(values: NDArray, label: str, axes: Axes, **style: Any) -> None:
    axes.figure.colorbar(axes.imshow(values, **style), label=label)
    axes.set(xlabel="column", ylabel="row")
    axes.locator_params(integer=True)


def calibrations(record: Record) -> Iterator[Panel]:
    for name in names(record):
        values, std = record[PREFIX + name], record[f"{PREFIX}{name}_std"]
        if not np.isfinite(values).all():
            continue
        if np.iscomplexobj(values):
            yield from _field(name, values.reshape(-1, *values.shape[-2:]))
        elif name == "positions":
            yield partial(_positions, record["stated_positions"], values, std)
        elif name == "response":
            yield partial(_response, float(values), float(std), np.nanmax(record["fitted"]))
        else:
            yield partial(_values, name, values, std)


def _field(name: str, modes: NDArray) -> Iterator[Panel]:
    powers = np.sum(np.abs(modes) ** 2, axis=(1, 2))
    yield partial(image, np.abs(modes[0]), f"{name}: amplitude")
    yield partial(image, phases(modes[0]), f"{name}: phase (deg)", **CYCLIC)
    for index in range(1, min(len(modes), _MOST_MODES)):
        label = f"mode {index} ({powers[index] / powers.sum():.1%}): amplitude"
        yield partial(image, np.abs(modes[index]), label)


def phases(field: NDArray) -> NDArray:
    """In degrees, and blank where there is no light."""
    return np.ma.masked_where(field == 0, np.angle(field, deg=True))


def _positions(stated: NDArray, fitted: NDArray, std: NDArray, axes: Axes) -> None:
    moves = fitted - stated
    spacing = np.ptp(stated, axis=0).max() / np.sqrt(len(stated))
    usual = np.percentile(np.linalg.norm(moves, axis=1), 90)
    zoom = max(float(f"{0.5 * spacing / usual:.1g}"), 1) if usual else 1
    tips = stated + zoom * moves
    axes.plot(*np.array([stated, tips]).T[::-1].mT, color="0.6", linewidth=0.8)
    axes.plot(*stated.T[::-1], ".", color="0.6", markersize=3)
    bars = zoom * Z95 * np.where(np.isfinite(std), std, 0)
    axes.errorbar(tips[:, 1], tips[:, 0], bars[:, 0], bars[:, 1], ".", markersize=3, elinewidth=0.8)
    axes.set(xlabel="position across", ylabel="position down", aspect="equal")
    axes.set_title(f"stated (grey) to fitted, ×{zoom:g}", fontsize="medium")
    axes.invert_yaxis()


def _response(dead_time: float, std: float, brightest: float, axes: Axes) -> None:
    """The share of the light that is read, against the reading that is expected."""

    def share(tau: float) -> NDArray:
        return 1 - tau * readings if tau > 0 else (1 + np.sqrt(1 - 4 * tau * readings)) / 2

    readings = np.linspace(0, brightest, 100)
    axes.plot(readings, share(dead_time))
    if np.isfinite(std):
        limits = share(dead_time - Z95 * std), share(dead_time + Z95 * std)
        axes.fill_between(readings, *limits, alpha=0.3)
    axes.set(xlabel="reading", ylabel="response: reading over intensity")
    axes.set_title(f"dead time {with_error(dead_time, std)}", fontsize="medium")


def _values(name: str, values: NDArray, std: NDArray, axes: Axes) -> None:
    """One for each group, and for a shift along each axis; or for a blur, one for each axis."""
    places, bars = np.arange(len(values)), Z95 * np.where(np.isfinite(std), std, 0)
    columns = zip(values.reshape(len(values), -1).T, bars.reshape(len(values), -1).T, strict=True)
    for index, (column, bar) in enumerate(columns):
        look: dict[str, Any] = {"markersize": 3, "elinewidth": 1, "label": _AXES[index % 2]}
        axes.errorbar(places + 0.15 * index, column, bar, fmt="o", **look)
    if len(axes.containers) > 1:
        axes.legend(fontsize="small")
    is_length = name in ("shift", "blur")
    axes.set(xlabel="frame" if is_length else "group", ylabel=name + " (pixels)" * is_length)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="y", useOffset=False)
    if name == "blur":
        axes.set_xticks(places, _AXES[-len(values) :])
        axes.set(xlabel="", xlim=(-0.5, len(values) - 0.5))
    if bars.any():
        axes.set_title("bars: 95% intervals", fontsize="medium")
