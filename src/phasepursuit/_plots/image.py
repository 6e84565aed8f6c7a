"""Draw the image demonstration."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from phasepursuit._plots import style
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
        ("Magnitude of the error", np.abs(estimate - x), {"cmap": "gray"}),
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
