"""From a picture's samples to a camera's readings: one number a pixel, and the right way up."""

import numpy as np
from numpy.typing import NDArray

from phasepursuit._files.answers import Answers, Refusal, question
from phasepursuit._files.reading import Reading

_COLOURS = "red", "green", "blue"
# For each value of TIFF's and Exif's orientation tag: whether to reverse the stored rows, to
# reverse the stored columns, and then to exchange the two.
_TURNS = {
    2: (False, True, False),
    3: (True, True, False),
    4: (True, False, False),
    5: (False, False, True),
    6: (True, False, True),
    7: (True, True, True),
    8: (False, True, True),
}


def to_grey(reading: Reading, answers: Answers, is_planar: bool = False) -> None:
    """The last axis holds grey and alpha, or red, green, blue and perhaps alpha."""
    samples, channel = reading.values, answers.channel
    if channel == "frames":
        reading.values = np.moveaxis(samples, -1, -3)
        reading.notes.append(f"took its {samples.shape[-1]} channels for frames")
        return
    colours = samples[..., :3] if samples.shape[-1] > 2 else samples[..., :1]
    if (colours == colours[..., :1]).all():
        reading.values = colours[..., 0]
        reading.notes.append("took grey from its like channels")
    elif channel:
        is_mean = channel == "mean"
        reading.values = colours.mean(axis=-1) if is_mean else colours[..., _COLOURS.index(channel)]
        reading.notes.append(f"took the {channel} channel")
    else:
        readings = {"red": "(or green, or blue) for one of them", "mean": "for their mean"}
        if is_planar:  # as tifffile used to save any three or four frames
            readings["frames"] = "if they are frames that were saved as colours"
        raise question("the picture is in colour, and its channels differ", "channel", readings)
    if samples.shape[-1] in (2, 4) and np.ptp(alpha := samples[..., -1]) > 0:
        if is_planar and not channel:
            raise Refusal(
                "its alpha channel varies. If its channels are frames, pass --channel frames."
            )
        reading.mask(alpha == 0, "are transparent")


def through_palette(reading: Reading, palette: NDArray, answers: Answers) -> None:
    """`palette` has a row of red, green and blue for each stored value."""
    if answers.scaling == "ignore":
        return
    shown = palette[reading.values]
    if not (answers.channel or (shown == shown[..., :1]).all()):
        raise Refusal(
            "the picture is in false colour. Pass --scaling ignore for its stored values, or "
            "--channel red, green, blue or mean for the colours that it shows."
        )
    reading.values = shown
    to_grey(reading, answers)


def turn_upright(reading: Reading, orientation: int, answers: Answers) -> None:
    if orientation in _TURNS and answers.orientation != "ignore":
        down, across, exchange = _TURNS[orientation]
        values = reading.values[..., :: -1 if down else 1, :: -1 if across else 1]
        reading.values = values.swapaxes(-1, -2) if exchange else values
        reading.notes.append(f"turned it by its orientation tag, {orientation} (see --orientation)")
