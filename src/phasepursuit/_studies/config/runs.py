"""Expand a study's methods into runs, one for each start, and refuse impossible ones."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phasepursuit._core.checks import suggest
from phasepursuit._core.design import MAX_FORMED_ENTRIES
from phasepursuit._methods import dispatch, registry
from phasepursuit._methods.options import OPTIONS, check_options
from phasepursuit._studies.config import functions
from phasepursuit._studies.config.reading import ConfigError, at
from phasepursuit._studies.config.schema import Config, Method, Study
from phasepursuit._studies.config.settings import Case
from phasepursuit._studies.names import BOUND, slug
from phasepursuit._studies.stages import estimates

BUILT_IN = (*registry.METHODS, "harmonics")

Planned = tuple[list[str], dict[str, Any]]  # a method's starts, and its options or settings


@dataclass(frozen=True)
class Run:
    name: str  # its folder
    columns: dict[str, str]  # its start and its method, as the study calls it
    settings: dict[str, Any]  # as `estimates.solve_batch` takes them


def expand(study: Study, cases: list[Case], folder: Path, config: Config) -> list[Run]:
    for name in study.options:
        if name not in BUILT_IN:
            raise ConfigError(f"options.{name}: unknown method. {suggest(name, BUILT_IN)}")
    labels = [method.label or key for key, method in study.methods.items()]
    runs = []
    for key, method in study.methods.items():
        with at("methods", key):
            if labels.count(method.label or key) > 1:
                raise ConfigError("label: another method has it too.")
            _check_keys(key, method)
            if method.function is None:
                starts, settings = _built_in(method.method or key, method, study, config)
            else:
                starts, settings = _custom(method.function, method, study, folder)
            settings["grid"] = method.grid and method.grid.model_dump()
            used = settings["options"].values()
            swept = {name: values for name, values in study.sweep.items() if f"${name}" in used}
            for init in starts or [""]:
                run = Run(
                    name=slug(key) + (f"_{init}" if init else ""),
                    columns={"init": init, "method": key},
                    settings=settings | {"init": init, "swept": swept},
                )
                for case in cases:
                    _check(run.settings, case)
                runs.append(run)
    taken = {option for run in runs for option in run.settings["options"]}
    for option in study.shared.options.keys() - taken - {*OPTIONS}:
        raise ConfigError(
            f"shared.options.{option}: no method takes it. {suggest(option, OPTIONS)}"
        )
    return runs


def check_solver(config: Config) -> None:
    """Try the convex solver, so that a missing package or licence stops the build at once."""
    if config.backend == "cvxpy" or config.solver:
        with at("solver" if config.solver else "backend"):
            options = {"solver": config.solver}
            dispatch.run([[1, 0], [1, 1]], [1, 4], "phaselift", config.backend, False, 0, options)


def _check_keys(key: str, method: Method) -> None:
    if key == BOUND or not key.strip():
        raise ConfigError("this name is taken by the bound, or blank; choose another.")
    if method.init and len(set(method.init)) < len(method.init):
        raise ConfigError("init: a start is repeated.")
    if method.grid and method.grid.low >= method.grid.high:
        raise ConfigError("grid: low must be below high.")
    for option in method.options.keys() & {"x0", "dictionary"}:
        raise ConfigError(f"options.{option}: use the keys `init` and `grid`, beside `options`.")
    try:
        json.dumps(method.options, allow_nan=False)
    except (TypeError, ValueError):
        raise ConfigError("options: values must be finite numbers, text or lists.") from None
    if method.told and (method.function or (method.method or key) not in ("auto", "harmonics")):
        raise ConfigError("told: only auto and harmonics can be told the noise model.")
    if method.function is not None and method.method is not None:
        raise ConfigError("give either `method` or `function`, not both.")


def _shared(method: Method, study: Study, known: Collection[str]) -> Planned:
    """Its starts, and those of the study's shared options that it has a parameter for."""
    starts: list[str] = [*(method.init or [])]
    if study.shared.init and "x0" in known and "init" not in method.model_fields_set:
        starts = [study.shared.init]
    return starts, {key: it for key, it in study.shared.options.items() if key in known}


def _custom(function: str, method: Method, study: Study, folder: Path) -> Planned:
    with at("function"):
        source, signature = functions.find(function, folder)
        starts, options = _shared(method, study, signature.keywords)
        options |= method.options
        given = {"x0": starts, "dictionary": method.grid}
        functions.check_call(source["function"], signature, [*options, *filter(given.get, given)])
    return starts, {"estimator": "custom", "options": options, **source}


def _built_in(name: str, method: Method, study: Study, config: Config) -> Planned:
    if name not in BUILT_IN:
        raise ConfigError(
            f"{name!r} is not built in, nor has a `function`. {suggest(name, BUILT_IN)}"
        )
    known = () if name == "harmonics" else registry.option_names(name)
    starts, options = _shared(method, study, known)
    options |= study.options.get(name, {}) | method.options
    settings: dict[str, Any] = {"options": options} | ({"told": True} if method.told else {})
    if name == "harmonics":
        return starts, settings | {"estimator": "tones"}
    backend = config.backend if registry.METHODS[name].cvxpy else "native"
    if backend == "cvxpy" and config.solver:
        options["solver"] = config.solver
    return starts, settings | {"estimator": "library", "method": name, "backend": backend}


def _check(settings: dict[str, Any], case: Case) -> None:
    for index, point in enumerate(case.points):
        variables = {"sigma": 1.0} | ({"half_step": 1.0} if point["bits"] else {})
        variables |= {key: values[index] for key, values in settings["swept"].items()}
        for option, value in settings["options"].items():
            with at("options", option):
                estimates.check_variables({option: value}, variables)
        options = estimates.fill(settings["options"], variables)
        if settings["estimator"] == "library":
            _check_library(settings, point, options)
        elif settings["estimator"] == "tones":
            if options or settings["init"] or settings["grid"]:
                raise ConfigError("harmonics takes no options, init or grid.")
            if point["signal"] != "tones" or point["real"]:
                raise ConfigError("harmonics needs a signal of complex tones.")
            if settings.get("told") and point["faults"]:
                raise ConfigError("told: harmonics cannot calibrate the study's faults.")


def _check_library(
    settings: dict[str, Any], point: dict[str, Any], options: dict[str, Any]
) -> None:
    method, backend = settings["method"], settings["backend"]
    known = registry.option_names(method)
    if settings["init"] and "x0" not in known:
        raise ConfigError(f"init: {method} takes no start.")
    is_sparse = point["signal"] == "sparse" and "dictionary" in known  # then in its own entries
    if method != "auto" and not is_sparse and bool(settings["grid"]) != ("dictionary" in known):
        raise ConfigError(f"grid: {method} {'takes none' if settings['grid'] else 'needs one'}.")
    placeholder = {"dictionary": [[1]]} if settings["grid"] or is_sparse else {}
    check_options(method, backend, point["real"], placeholder)
    for option, value in options.items():
        with at("options", option):
            check_options(method, backend, point["real"], placeholder | {option: value})


def check_sizes(runs: list[Run], cases: list[Case]) -> None:
    for run in (it for it in runs if it.settings["estimator"] == "library"):
        with at("methods", run.columns["method"]):
            for point in (it for case in cases for it in case.points):
                _check_size(run.settings, point)


def _check_size(settings: dict[str, Any], point: dict[str, Any]) -> None:
    method, backend, options = settings["method"], settings["backend"], settings["options"]
    shape = point["measurements"], point["length"]
    is_made = "maker" in point
    if not (is_made and registry.is_matrix_free(method, backend)):
        registry.check_size(method, backend, shape, str(options.get("solver", "")).upper())
        if is_made and shape[0] * shape[1] > MAX_FORMED_ENTRIES:
            raise ConfigError(f"{method} needs a matrix, and this design is too large to form.")
    if settings["init"] == "phaselift":
        registry.check_size("phaselift", "native", shape)
