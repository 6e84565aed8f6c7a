"""TIFF stacks, with ImageJ's and OME's conventions: a page for each frame."""

import logging
from contextlib import ExitStack
from functools import partial
from logging.handlers import BufferingHandler
from typing import IO, Any

import numpy as np

from phasepursuit._files.answers import Answers, Refusal, question
from phasepursuit._files.formats import frames
from phasepursuit._files.reading import Part, Reading, Shape, listed, needed

_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE, _YCBCR, _MOSAIC = 0, 1, 2, 3, 6, 32803
_POLYNOMIALS, _UNCALIBRATED = range(4), 20  # ImageJ's functions: from a straight line to a quartic


def parts(file: IO[bytes], answers: Answers, stack: ExitStack) -> dict[str, Part]:
    tifffile = needed("tifffile", "A TIFF file")
    # tifffile reads what it can of a damaged file, and only logs the rest.
    log, complaints = logging.getLogger("tifffile"), BufferingHandler(10**6)
    log.addHandler(complaints)
    stack.callback(log.removeHandler, complaints)
    # By its name, so that an OME-TIFF finds its other files.
    tiff = stack.enter_context(tifffile.TiffFile(getattr(file, "name", None) or file))
    series = list(tiff.series)
    # Pages that were saved one by one are a series each, and make one stack if they are alike.
    are_alike = len({each.shape for each in series}) == 1
    stacks = {"": series} if are_alike else {str(k): [each] for k, each in enumerate(series)}
    _check_log(complaints)

    def load(chosen: list[Any]) -> Reading:
        reading = _load(tiff, chosen, answers)
        _check_log(complaints)
        return reading

    return {name: Part(_shape(each, answers), partial(load, each)) for name, each in stacks.items()}


def _check_log(complaints: BufferingHandler) -> None:
    for record in complaints.buffer:
        if record.levelno >= logging.ERROR:
            raise ValueError(record.getMessage().rpartition("> ")[2])


def _has_colours(series: Any) -> bool:
    """Several samples a pixel are frames too, if they are all grey and none is alpha."""
    page = series.keyframe
    is_frames = page.photometric == _BLACK_IS_ZERO and not any(page.extrasamples)
    return "S" in series.axes and not (is_frames and not series.axes.endswith("S"))


def _shape(stack: list[Any], answers: Answers) -> Shape:
    first = stack[0]
    shape = [
        side
        for side, axis in zip(first.shape, first.axes, strict=True)
        if axis != "S" or not _has_colours(first)
    ]
    if _has_colours(first) and answers.channel == "frames":
        shape.insert(-2, first.keyframe.samplesperpixel)
    return (len(stack),) * (len(stack) > 1) + tuple(shape)


def _load(tiff: Any, stack: list[Any], answers: Answers) -> Reading:
    first, page = stack[0], stack[0].keyframe
    if page.photometric not in (_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE, _MOSAIC) and not (
        page.photometric == _YCBCR and page.compression == 7  # which JPEG decodes to RGB
    ):
        raise Refusal("its colours are neither grey nor RGB. Save the frames in grey.")
    arrays = [_decoded(series) for series in stack]
    reading = Reading(np.stack(arrays) if len(arrays) > 1 else arrays[0], frames=True)
    if _has_colours(first):
        reading.values = np.moveaxis(reading.values, first.axes.index("S") - len(first.axes), -1)
        frames.to_grey(reading, answers, is_planar=not first.axes.endswith("S"))
    elif page.photometric == _PALETTE and not tiff.is_imagej:  # ImageJ's only colours the display
        palette = page.colormap.T
        is_ramp = (palette == palette[:, :1]).all() and (
            np.diff(palette[:, 0].astype(int)) > 0
        ).all()
        frames.through_palette(
            reading, palette, answers._replace(scaling="ignore") if is_ramp else answers
        )
    elif page.photometric == _WHITE_IS_ZERO:
        _invert(reading, page, answers)
    absent = [each is None or not all(each.databytecounts) for series in stack for each in series]
    if any(absent):
        lost = listed("frame", np.flatnonzero(absent).tolist())
        where = np.repeat(absent, reading.values.size // len(absent)).reshape(reading.values.shape)
        reading.mask(where, f"were never saved: {lost} of {len(absent)}, counted from 0")
    if answers.scaling != "ignore":
        _calibrate(reading, tiff.imagej_metadata or {})
    frames.turn_upright(reading, int(page.tags.valueof("Orientation", 1)), answers)
    reading.links = [
        each.parent.filehandle.path
        for series in stack
        for each in series
        if each is not None and each.parent is not tiff
    ]
    return reading


def _decoded(series: Any) -> np.ndarray:
    try:
        return series.asarray()
    except Exception as error:
        if "imagecodecs" in str(error) or isinstance(error, ImportError):
            needed("imagecodecs", "This TIFF's compression")
        raise


def _invert(reading: Reading, page: Any, answers: Answers) -> None:
    if page.bitspersample == 1 or answers.scaling == "ignore":  # tifffile saves a mask so
        return
    if not answers.scaling or reading.values.dtype.kind != "u":
        readings = {"apply": "if dark is low", "ignore": "for its stored values"}
        raise question("the picture is marked as showing zero as white", "scaling", readings)
    reading.values = (2**page.bitspersample - 1) - reading.values
    reading.notes.append("inverted it, as zero is white")


def _calibrate(reading: Reading, imagej: dict[str, Any]) -> None:
    """ImageJ's function from stored values to true ones. It keeps signed values so, as unsigned."""
    if (
        function := imagej.get("cf", _UNCALIBRATED)
    ) == _UNCALIBRATED or reading.values.dtype.kind == "f":
        return
    if function not in _POLYNOMIALS:
        raise Refusal(
            f"its ImageJ calibration (function {function}) is no polynomial. Convert it to 32 bits "
            "in ImageJ, or pass --scaling ignore for its stored values."
        )
    coefficients = [float(imagej.get(f"c{power}", 0)) for power in range(function + 2)]
    reading.unit = str(imagej.get("vunit", "")) * (
        "gray" not in str(imagej.get("vunit", "")).lower()
    )
    if coefficients == [-32768, 1]:
        if reading.values.dtype.kind == "i":
            return
        reading.values = (reading.values.astype(np.int32) - 32768).astype(np.int16)
    else:
        reading.values = np.polynomial.polynomial.polyval(
            reading.values.astype(float), coefficients
        )
    shown = ", ".join(f"{each:g}" for each in coefficients)
    reading.notes.append(f"applied ImageJ's calibration, with coefficients {shown} (see --scaling)")
