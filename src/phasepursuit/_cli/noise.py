"""The flags that state what is known of the noise, for `solve`, `harmonics` and `bound`."""

import argparse
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit._cli.design import Instrument, read_frame
from phasepursuit._files.changes.units import in_intensity
from phasepursuit._noise.models import NOISES


def add_flags(parser: argparse.ArgumentParser, *, learnt: bool = True) -> None:
    """If the noise can be `learnt`, there are measurements."""
    told = "Unless stated, it is learnt from y. Levels are in the --units of y." if learnt else None
    group = parser.add_argument_group("the noise", told)
    choices = NOISES if learnt else NOISES[1:]
    group.add_argument(
        "--noise",
        choices=choices,
        default=choices[0],
        help=f"how it grows with the intensity (default: {choices[0]})",
    )
    group.add_argument(
        "--weights",
        metavar="FILE",
        help="M values in proportion to 1/variance; 0 leaves a reading out",
    )
    group.add_argument(
        "--background", metavar="LEVEL", help="a number, a file of M values, or 'fit'"
    )
    group.add_argument("--saturation", type=float, metavar="LEVEL", help="where readings clip")


def sources(arguments: argparse.Namespace) -> list[str | None]:
    """The files among them."""
    with suppress(ValueError):
        float(0 if arguments.background in (None, "fit") else arguments.background)
        return [arguments.weights]
    return [arguments.weights, arguments.background]


def read_noise(
    arguments: argparse.Namespace, instrument: Instrument, weights: NDArray | None, scale: str = ""
) -> dict[str, Any]:
    """The keyword arguments of `pp.solve`. The levels are in the `scale` that y was in."""
    background, saturation = arguments.background, arguments.saturation
    if background not in (None, "fit"):
        with suppress(ValueError):
            background = float(background)
        if isinstance(background, str):
            background = read_frame(background, "background", arguments, instrument)
        background = in_intensity(np.asarray(background), scale)[()]
    if saturation is not None:
        saturation = in_intensity(np.asarray(saturation), scale)[()]
    stated = {"weights": weights, "background": background, "saturation": saturation}
    return {"noise": arguments.noise} | stated
