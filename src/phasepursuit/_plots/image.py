"""Draw the image demonstration, and the gallery of instruments."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from phasepursuit._plots import style
from phasepursuit._plots.quick_seaborn import sns
from phasepursuit._studies.artifacts import Arrays


def draw(arrays: Arrays) -> Figure:
    x, estimate = arrays["x"], arrays["estimate"]
    amplitude = {"cmap": "gray", "vmin": 0, "vmax": 1.1}
    phase = {"cmap": "cividis", "vmin": -1.5, "vmax": 1.5}
    panels: list[tuple[str, NDArray, dict[str, Any]]] = [
        ("True amplitude", np.abs(x), amplitude),
        ("Estimated amplitude", np.abs(estimate), amplitude),
        ("One measured pattern", np.fft.fftshift(arrays["first_pattern"]), {"cmap": "gray"}),
        ("True phase (rad)", np.angle(x), phase),
        ("Estimated phase (rad)", np.angle(estimate), phase),
        ("Magnitude of the error", np.abs(estimate - x), {"cmap": sns.cm.rocket}),
    ]
    figure = Figure(figsize=(style.PAGE, 4.1))
    for axes, (title, picture, scale) in zip(figure.subplots(2, 3).flat, panels, strict=True):
        figure.colorbar(axes.imshow(picture, **scale), shrink=0.85).ax.grid(False)
        axes.set_title(title)
        axes.set_axis_off()
    figure.suptitle(
        f"Squared error {arrays['squared_error']:.1f}; expected from the measurements alone, "
        f"{arrays['expected_mse']:.1f} ± {arrays['expected_mse_std']:.1f}",
        size=8,
    )
    return figure


def draw_gallery(arrays: Arrays) -> Figure:
    """A row an instrument."""
    names = [key.removesuffix(": x") for key in arrays if key.endswith(": x")]
    figure = Figure(figsize=(style.PAGE, 1.5 * len(names)))
    for name, row in zip(names, figure.subfigures(len(names), squeeze=False).flat, strict=True):
        frame, x, estimate, error = (
            arrays[f"{name}: {it}"] for it in ("frame", "x", "estimate", "error_db")
        )
        row.suptitle(f"{name}: error {error:.0f} dB".replace("-", "−"), size=9, x=0.01, ha="left")
        first, *others = (
            row.subplots(1, 5) if x.ndim == 2 else row.subplots(1, 2, width_ratios=[1, 4])
        )
        first.imshow(np.sqrt(frame), cmap="gray")
        first.set_title("Measured magnitudes")
        first.set_axis_off()
        if x.ndim == 1:
            others[0].plot(x, color="black", linewidth=0.6, zorder=3, label="True")
            others[0].plot(
                estimate, color=style.look("auto")["color"], linewidth=2, label="Estimated"
            )
            others[0].legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
            others[0].set_xlabel("Sample")
            continue
        amplitude = {"cmap": "gray", "vmin": 0, "vmax": np.abs(x).max()}
        phase = {"cmap": "twilight", "vmin": -np.pi, "vmax": np.pi}
        panels: list[tuple[str, NDArray, dict[str, Any]]] = [
            ("True amplitude", np.abs(x), amplitude),
            ("Estimated", np.abs(estimate), amplitude),
            ("True phase", np.angle(x), phase),
            ("Estimated", np.angle(estimate), phase),
        ]
        for axes, (title, picture, scale) in zip(others, panels, strict=True):
            axes.imshow(picture, **scale)
            axes.set_title(title)
            axes.set_axis_off()
    return figure
