"""Expand a study's cases and sweep into complete settings, and refuse impossible ones."""

import logging
import math
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from phasepursuit._core.checks import suggest
from phasepursuit._models.twins import find_twin
from phasepursuit._studies.config import parts
from phasepursuit._studies.config.reading import ConfigError, at, validated
from phasepursuit._studies.config.schema import NOISES, SIZES, Group, Setting, Study
from phasepursuit._studies.names import cell, slug
from phasepursuit._studies.stages import generate

# Columns of the scores and summaries, which a swept option may not shadow.
_TAKEN = {"init", "method", "metric", "trial", "trials", "status", "message", "value", "low"}
_TAKEN |= {"high", "paper", "note", "mse", "amplitude", "phase", "frequency", "outage", "found"}
_TAKEN |= {"iterations", "failures", "outages", "half_step", "eigenvalue_ratio"}

_MAX_BATCH_ENTRIES = 2**27  # 2 GiB of designs


@dataclass(frozen=True)
class Case:
    name: str  # its folder
    columns: dict[str, str]  # what sets it apart from the study's other cases
    points: list[dict[str, Any]]  # a complete setting for each swept value


def expand(study: Study, folder: Path, batch_size: int) -> list[Case]:
    """Every combination of the study's `cases`. Files are found relative to `folder`."""
    _check_axes(study)
    _check_tones_are_used(study)
    common = study.model_dump(include=set(Setting.model_fields))
    swept = [{key: value} for key, values in study.sweep.items() for value in values] or [{}]
    cases = []
    for values in product(*study.cases.values()):
        chosen = dict(zip(study.cases, values, strict=True))
        own = {name: it for pair in chosen.items() for name, it in _settings_of(*pair).items()}
        points = [_complete(common | own | point, folder) for point in swept]
        _check_memory(points, batch_size)
        _warn_of_twins(points[0])
        columns = {key: _name(value) for key, value in chosen.items()}
        words = [text if key == "design" else f"{key}-{text}" for key, text in columns.items()]
        cases.append(Case(slug("-".join(words) or "all"), columns, points))
    return cases


def _settings_of(key: str, value: Any) -> dict[str, Any]:
    return value.settings if isinstance(value, Group) else {key: value}


def _name(value: Any) -> str:
    return value.name if isinstance(value, Group) else cell(value)


def _check_group(study: Study, key: str, group: Group) -> None:
    if key in _TAKEN or key in Setting.model_fields or not key.isidentifier():
        raise ConfigError(f"{key}: this name is taken, or is not one word; choose another.")
    with at(key, group.name):
        if not isinstance(group.settings, dict):
            raise ConfigError("a named case holds settings, such as {photons: 100}.")
        validated(Setting, group.settings)
        for name in group.settings.keys() & {*study.sweep, *study.cases}:
            raise ConfigError(f"{name}: this key is also varied elsewhere in the study; keep one.")


def _check_axes(study: Study) -> None:
    if len(study.sweep) > 1:
        raise ConfigError("sweep: only one setting can be swept; list the others under `cases`.")
    for axis, listed in (("cases", study.cases), ("sweep", study.sweep)):
        for key, values in listed.items():
            with at(axis, key):
                if key in study.model_fields_set or (axis == "sweep" and key in study.cases):
                    raise ConfigError("this key is also given elsewhere in the study; keep one.")
                if len({_name(value) for value in values}) < len(values):
                    raise ConfigError("a value is repeated.")
                if axis == "sweep" and key in ("frequencies", "amplitudes"):
                    raise ConfigError("the tones cannot be swept; list them under `cases`.")
                if axis == "sweep" and not all(_is_number(value) for value in values):
                    raise ConfigError(f"swept values must be numbers, not {values}. See `cases`.")
            with at(axis):
                if isinstance(values[0], Group):
                    for group in values:
                        _check_group(study, key, group)
                elif axis == "cases" or key in Setting.model_fields:
                    for value in values:
                        validated(Setting, {key: value})
                else:
                    _check_swept_option(study, key)


def _check_tones_are_used(study: Study) -> None:
    given = [
        key for key in ("frequencies", "amplitudes") if getattr(study, key) or key in study.cases
    ]
    if given and study.signal not in (None, "tones"):
        raise ConfigError(f"{given[0]}: signal {study.signal!r} has none; use signal 'tones'.")
    if given == ["amplitudes"]:
        raise ConfigError("amplitudes: they need `frequencies` too.")


def _warn_of_twins(point: dict[str, Any]) -> None:
    if file := point["files"].get("design"):
        A = generate.from_file("design", file).values
        if twin := find_twin(A, real=point["real"]):
            logging.getLogger("phasepursuit").warning("Warning: %s: %s", file["path"], twin)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


def _check_swept_option(study: Study, key: str) -> None:
    options = [*study.options.values(), study.design_options, study.shared.options]
    options += [method.options for method in study.methods.values()]
    if key in _TAKEN or not key.isidentifier():
        raise ConfigError(f"{key}: this name is taken, or is not one word; choose another.")
    if not any(f"${key}" in each.values() for each in options):
        settings = suggest(key, ["length", *SIZES, *NOISES])
        raise ConfigError(f"{key}: not a setting, and no method has an option ${key}. {settings}")


def _complete(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The setting with its sizes worked out and its files checked, as `generate` takes it."""
    known = {key: value for key, value in values.items() if key in Setting.model_fields}
    setting = validated(Setting, known).model_dump()
    noises = [key for key in NOISES if setting[key] is not None]
    if len(noises) != 1:
        raise ConfigError(
            f"{', '.join(noises or NOISES)}: give exactly one of {', '.join(NOISES)}."
        )
    setting["signal"] = setting["signal"] or ("tones" if setting["frequencies"] else "random")
    parts.settle(setting, {key: it for key, it in values.items() if _is_number(it)}, folder)
    _settle_tones(setting)
    _settle_nonzeros(setting)
    _settle_faults(setting)
    return setting


def _settle_faults(setting: dict[str, Any]) -> None:
    if (setting["faults"] is None) != (setting["fault_size"] is None):
        raise ConfigError("faults, fault_size: give both, or neither.")
    if not setting["faults"]:
        return
    shape = None
    if setting["design"] == "masked-fourier":
        shape = setting["measurements"] // setting["length"], setting["length"]
    elif "maker" in setting:
        made = generate.makers().as_made(setting["maker"], 0)
        shape = made.frame_shape if getattr(made, "frame_axis", None) == 0 else None
    if shape is None and set(setting["faults"]) != {"response"}:
        raise ConfigError(
            "faults: a gain, a shift and a blur act on frames, and this design has none. "
            "Use masked-fourier, or an instrument."
        )
    if setting["missing_share"] and {"shift", "blur"} & set(setting["faults"]):
        raise ConfigError("missing_share: a shift or a blur needs whole frames; keep one.")
    setting["frame_shape"] = [*map(int, shape or (1, setting["measurements"]))]


def _settle_nonzeros(setting: dict[str, Any]) -> None:
    if setting["signal"] != "sparse":
        if setting.pop("nonzeros") is not None:
            raise ConfigError("nonzeros: only signal 'sparse' takes it.")
    elif not 0 < (setting["nonzeros"] or 0) <= setting["length"]:
        raise ConfigError("nonzeros: signal 'sparse' needs it, up to its length.")


def _settle_tones(setting: dict[str, Any]) -> None:
    frequencies, amplitudes = setting["frequencies"], setting["amplitudes"]
    if setting["signal"] != "tones":
        setting.update(frequencies=None, amplitudes=None)
    elif not frequencies:
        raise ConfigError("frequencies: signal 'tones' needs them, in units of π.")
    elif len({frequency % 2 for frequency in frequencies}) < len(frequencies):
        raise ConfigError("frequencies: two tones coincide.")
    elif amplitudes is None:
        setting["amplitudes"] = [1.0] * len(frequencies)
    elif len(amplitudes) != len(frequencies):
        raise ConfigError(f"amplitudes: give one for each of the {len(frequencies)} frequencies.")


def _check_memory(points: list[dict[str, Any]], batch_size: int) -> None:
    shapes = {(point["measurements"], point["length"]) for point in points}
    rows, columns = map(max, zip(*shapes, strict=True))
    drawn = batch_size if generate.is_redrawn(points[0], "design") else 1
    designs = 0 if "maker" in points[0] else len(shapes) * drawn * rows * columns
    if max(designs, 2 * len(points) * batch_size * (rows + 2 * columns)) > _MAX_BATCH_ENTRIES:
        raise ConfigError(
            f"batch_size: {batch_size} trials with a design of {rows}×{columns} take over 2 GiB; "
            "lower it, or the measurements and length."
        )
