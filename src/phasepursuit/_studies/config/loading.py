"""Find the studies, and check all of each before any job starts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phasepursuit._studies.config import functions, runs, settings, views
from phasepursuit._studies.config.inheritance import read_study
from phasepursuit._studies.config.reading import ConfigError, at, read_yaml, validated
from phasepursuit._studies.config.schema import Config, Entrants, Method, Study
from phasepursuit._studies.names import file_name

_BASES = ("setup", "leaderboard")  # to extend; they are no studies themselves
_YIELDING = ("extra", "leaderboard", "audit")
_MOST_JOBS = 10**6  # of all the studies, for all are planned before any job starts


@dataclass(frozen=True)
class Loaded:
    name: str
    group: str  # a folder of config/, or "own"
    file: Study  # as written, before the config has its say
    seed: list[Any]
    batches: list[range]
    series: list[views.Series]
    views: dict[str, views.View]  # by path under figures/, without a suffix
    note: str  # how this run departs from the study as written
    refusal: str  # why it is too large for this config, which matters only if it is asked for


def load_all(config: Config, folder: Path) -> list[Loaded]:
    """The studies under the project's config folder, and then the user's own."""
    runs.check_solver(config)
    groups = "paper", "extra", "audit", "leaderboard"
    found = [(it, path) for it in groups for path in sorted(folder.glob(f"{it}/*.yaml"))]
    named = {path.stem: path for _, path in found} | {it: folder / f"{it}.yaml" for it in _BASES}
    found += [("own", Path(path).expanduser()) for path in config.study or []]
    studies: list[Loaded] = []
    entrants = _entrants(config)
    for group, path in found:
        with at(path if group == "own" else path.relative_to(folder.parent)):
            study = _load(path, group, named, config, entrants if group == "leaderboard" else {})
            # A user's study keeps its names, whatever extras the project gains.
            if group == "own":
                studies = _without_rivals(studies, study)
            for other in studies:
                if other.name == study.name:
                    raise ConfigError(f"another study is named {study.name!r}; rename this file.")
                for output in other.views.keys() & study.views.keys():
                    raise ConfigError(f"outputs: study {other.name} also makes figures/{output}.")
        studies.append(study)
    _check_jobs(sum(len(study.batches) * len(study.series) for study in studies))
    return studies


def _entrants(config: Config) -> dict[str, Method]:
    """The user's methods for the leaderboard, with their files' paths made absolute."""
    methods = {}
    for path in (Path(it).expanduser() for it in config.methods or []):
        with at(path):
            data = read_yaml(path)
            entrants = validated(Entrants, {"methods": data.get("methods", data)})
            for key, method in entrants.methods.items():
                if method.function is not None:
                    with at("methods", key, "function"):
                        source = functions.find(method.function, path.parent)[0]
                    if "file" in source:
                        place = f"{Path(source['file']).absolute()}:{source['function']}"
                        method = method.model_copy(update={"function": place})
                methods[key] = method
    return methods


def _without_rivals(studies: list[Loaded], own: Loaded) -> list[Loaded]:
    """The audit needs all of its studies, and must not take the user's for one of them."""
    rivals = {
        each.name: each.group for each in studies if each.group in _YIELDING and _clash(each, own)
    }
    ousts_audit = "audit" in rivals.values()
    return [
        each
        for each in studies
        if each.name not in rivals and not (ousts_audit and each.group == "audit")
    ]


def _clash(first: Loaded, second: Loaded) -> bool:
    return first.name == second.name or not first.views.keys().isdisjoint(second.views)


def _load(
    path: Path, group: str, named: dict[str, Path], config: Config, entrants: dict[str, Method]
) -> Loaded:
    name, study = file_name(path.stem), validated(Study, read_study(path, named))
    for key in entrants.keys() & study.methods.keys():
        raise ConfigError(f"methods.{key}: the leaderboard has this name already; choose another.")
    study = study.model_copy(update={"methods": study.methods | entrants})
    trials, size = config.trials or study.trials, config.batch_size or study.batch_size
    cases = settings.expand(study, path.parent, min(size, trials))
    planned, refusal = runs.expand(study, cases, path.parent, config), ""
    try:
        runs.check_sizes(planned, cases)
    except ConfigError as mistake:
        if group == "own":
            raise
        refusal = f"config/{group}/{path.name}: {mistake}"
    series = views.every_series(cases, planned)
    _check_jobs(-(-trials // size) * len(series))
    prefix = {"paper": "", "leaderboard": "leaderboard/"}.get(group, "extra/")
    shown = {} if group == "audit" else views.expand(name, study, series)
    return Loaded(
        name=name,
        group=group,
        file=study,
        seed=[config.seed, name if study.seed is None else study.seed],
        batches=[range(start, min(start + size, trials)) for start in range(0, trials, size)],
        series=series,
        views={prefix + key: view for key, view in shown.items()},
        note=_note(study, config),
        refusal=refusal,
    )


def _check_jobs(count: int) -> None:
    if count > _MOST_JOBS:
        raise ConfigError(
            f"trials: that makes {count:,} jobs, and {_MOST_JOBS:,} is the most that can be "
            "planned. Lower it, or raise batch_size."
        )


def _note(study: Study, config: Config) -> str:
    notes = []
    if config.trials and config.trials < study.trials:
        notes.append(f"QUICK LOOK: {config.trials} of {study.trials} trials")
    elif config.trials and config.trials > study.trials:
        notes.append(f"{config.trials} trials, not {study.trials}")
    if config.seed:
        notes.append(f"seed {config.seed}")
    if config.backend != "native":
        notes.append(f"{config.backend} back end")
    return "; ".join(notes)
