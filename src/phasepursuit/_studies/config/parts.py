"""Settle a setting's signal and design, from whatever names them, and with them its sizes."""

import json
import math
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from phasepursuit._core.checks import suggest
from phasepursuit._core.design import as_design, check_adjoint
from phasepursuit._studies.config import files, functions
from phasepursuit._studies.config.reading import ConfigError, at
from phasepursuit._studies.config.schema import SIZES
from phasepursuit._studies.stages import estimates, generate


def settle(setting: dict[str, Any], variables: dict[str, Any], folder: Path) -> None:
    """`variables` are the values of each $name. Files are found relative to `folder`."""
    setting["files"] = {}
    if setting["signal"] not in generate.SIGNALS:
        with at("signal"):
            _adopt_file(setting, "signal", folder)
    _settle_shape(setting)
    _spell_out_masks(setting)
    options = setting.pop("design_options")
    with at("design"):
        design = setting["design"]
        is_built_in = isinstance(design, str) and design in (*generate.DESIGNS, *generate.PLANNED)
        maker = None if is_built_in or isinstance(design, dict) else _maker(design, folder)
        if not (maker or is_built_in):
            _adopt_file(setting, "design", folder)
    if maker:
        with at("design_options"):
            maker |= _options(options, variables, folder)
            for name, file in maker["files"].items():
                files.adopt(setting, f"design_options.{name}", file)
        _adopt_maker(setting, maker)
    elif options:
        raise ConfigError("design_options: only an instrument or a function takes them.")
    else:
        _settle_rows(setting)
    if setting["design"] == "masked-fourier" and setting["measurements"] % setting["length"]:
        key = "oversampling" if setting["oversampling"] else "measurements"
        raise ConfigError(
            f"{key}: masked-fourier needs a multiple of {setting['length']} rows, "
            f"not {setting['measurements']}."
        )
    del setting["oversampling"]


def _agree(setting: dict[str, Any], source: str, **sizes: Any) -> None:
    for size, found in sizes.items():
        if setting[size] not in (None, found):
            raise ConfigError(f"{source} has {size} {found}, but the study says {setting[size]}.")
        setting[size] = found


def _spell_out_masks(setting: dict[str, Any]) -> None:
    """{file: F, masks: true} is the command line's way to say coded diffraction."""
    if isinstance(design := setting["design"], dict) and design.get("masks") is True:
        file = {key: value for key, value in design.items() if key not in ("masks", "fftshift")}
        options = {"masks": file, "fftshift": design.get("fftshift", False)}
        setting.update(
            design="CodedDiffraction", design_options=options | setting["design_options"]
        )


def _adopt_file(setting: dict[str, Any], key: str, folder: Path) -> None:
    if not (file := files.find(setting[key], folder)):
        known: tuple[str, ...] = generate.SIGNALS
        if key == "design":
            known = (*generate.DESIGNS, *generate.PLANNED, *generate.makers().INSTRUMENTS)
        raise ConfigError(
            f"{setting[key]!r} is not built in, and there is no such file beside the study. "
            + suggest(setting[key], known)
        )
    values = files.adopt(setting, key, file)
    if files.is_mapping(setting[key]):
        setting[key] = file["path"]
    if key == "design":
        _agree(setting, "the file", measurements=values.shape[0], length=values.shape[1])
    elif setting["real"] and values.imag.any():
        raise ConfigError("the signal has imaginary parts, but the study says real: true.")
    else:
        _agree(setting, "the file", length=values.size)
        if values.ndim == 2:
            _agree(setting, "the file", shape=list(values.shape))


def _settle_shape(setting: dict[str, Any]) -> None:
    if setting["shape"]:
        with at("shape"):
            _agree(setting, "it", length=math.prod(setting["shape"]))
    elif setting["signal"] in ("image", "compact"):
        raise ConfigError(f"shape: signal {setting['signal']!r} needs it, as [rows, columns].")


def _settle_rows(setting: dict[str, Any]) -> None:
    length, rows, ratio = setting["length"], setting["measurements"], setting["oversampling"]
    key = "oversampling" if ratio else "measurements"
    if length is None:
        raise ConfigError("length: this key is required.")
    if (rows is None) == (ratio is None):
        raise ConfigError(f"{key}: give exactly one of {', '.join(SIZES)}, or a design file.")
    if rows is None:
        rows = setting["measurements"] = round(ratio * length)
        if abs(rows - ratio * length) > 1e-6 or not rows:
            raise ConfigError(f"{key}: {ratio:g} times length {length} is not a whole number.")


def _maker(text: str, folder: Path) -> dict[str, Any] | None:
    """None if the text names a file of numbers."""
    if ".py:" not in text and files.find(text, folder):
        return None
    place = text.rpartition(":")[0]
    package, dot, _ = place.partition(".")
    if place.endswith(".py") or (package.isidentifier() and (not dot or find_spec(package))):
        return functions.find(text, folder)[0]
    spelt = text.rpartition("operators.")[2].replace("-", "").replace("_", "").lower()
    return next(
        ({"class": it} for it in generate.makers().INSTRUMENTS if it.lower() == spelt), None
    )


def _options(options: dict[str, Any], variables: dict[str, Any], folder: Path) -> dict[str, Any]:
    estimates.check_variables(options, variables)
    filled = estimates.fill(options, variables)
    named = {
        key: value
        for key, value in filled.items()
        if isinstance(value, str) or files.is_mapping(value)
    }
    found = {key: file for key, value in named.items() if (file := files.find(value, folder))}
    return {"options": filled, "files": found}


def _adopt_maker(setting: dict[str, Any], maker: dict[str, Any]) -> None:
    """Make the design once, to learn its size and to fail before any job does."""
    if setting["oversampling"]:
        _settle_rows(setting)
    if maker.get("class") == "CodedDiffraction" and setting["measurements"] and setting["length"]:
        maker["options"].setdefault("masks", -(-setting["measurements"] // setting["length"]))
    maker |= {key: setting[key] for key in ("measurements", "length")}
    maker["shape"] = setting["shape"] or (setting["length"] and [setting["length"]])
    makers = generate.makers()
    makers.prepared.cache_clear()  # the files may have changed since an earlier plan
    with at("design"):
        setting["maker"] = json.dumps(maker, allow_nan=False)
        try:
            made, again = (makers.as_made(setting["maker"], 0) for _ in range(2))
        except Exception as error:
            cause = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
            raise ConfigError(f"{setting['design']}: {cause}{error}") from None
        A, B = (as_design(it, setting["real"]) for it in (made, again))
        if not isinstance(A, np.ndarray):
            check_adjoint(A, setting["real"])
        probe = np.arange(A.shape[1]) + 1 + 0j
        if A.shape != B.shape or not np.allclose(A @ probe, B @ probe, atol=0):
            raise ConfigError("two calls with one seed gave two designs. Draw from its `seed`.")
        if setting["shape"]:
            setting["length"] = makers.unknowns_of(made, np.ones(setting["shape"])).size
        _agree(setting, "it", measurements=A.shape[0], length=A.shape[1])
