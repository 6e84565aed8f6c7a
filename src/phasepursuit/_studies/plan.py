"""Every job of the workflow: its inputs, and the recipe that decides whether it is current.

A recipe holds a job's settings, the hashes of its code, its packages' versions and a digest of
the recipes before it. The recipe goes into the record of what the job writes, and the job reruns
when the two differ.
"""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from phasepursuit._solvers import registry
from phasepursuit._studies import fingerprint
from phasepursuit._studies.artifacts import digest, stated_record
from phasepursuit._studies.config.loading import Loaded, load_all
from phasepursuit._studies.config.reading import ConfigError, at, validated
from phasepursuit._studies.config.schema import Config
from phasepursuit._studies.config.views import Series, View
from phasepursuit._studies.stages import estimates, generate

TRIALS = "results/{study}/{case}/trials/{batch}.npz"
ESTIMATES = "results/{study}/{case}/estimates/{run}/{batch}.npz"
BOUNDS = "results/{study}/{case}/bounds/{batch}.npz"
SCORES = "results/{study}/scores/{selection}.csv"
SUMMARY = "figures/{name}.csv"
FIGURE = "figures/{name}.pdf"
TABLE = "figures/{name}.tex"

# For each script, the modules that it calls and the packages that can change its output.
STAGES = {
    "generate": (["_studies.stages.generate"], []),
    "solve": (["_studies.stages.estimates"], ["numba"]),
    "bound": (["_studies.stages.crb"], []),
    "score": (["_studies.stages.scores", "_studies.csv_files"], ["pandas"]),
    "aggregate": (["_studies.stages.summaries", "_studies.csv_files"], ["pandas"]),
    "figure": (["_plots.figures", "_studies.csv_files"], ["pandas", "matplotlib", "seaborn"]),
    "table": (["_plots.tables", "_studies.csv_files"], ["pandas", "tabulate"]),
}


class Plan:
    def __init__(self, config: dict[str, Any], folder: Path) -> None:
        with at("config"):
            self.config = validated(Config, config)
        self.studies = {study.name: study for study in load_all(self.config, folder)}
        self.jobs: dict[str, tuple[list[str], dict[str, Any]]] = {}
        self._digests: dict[str, str] = {}
        self._hashes = cache(fingerprint.Sources().hashes)
        for study in self.studies.values():
            self._add_study(study)

    def names(self, *groups: str, tables: bool | None = None) -> list[str]:
        """The outputs of these groups of studies: only tables, only figures, or both."""
        return [
            name
            for study in self.studies.values()
            if study.group in groups or not groups
            for name, view in study.views.items()
            if tables in (None, view.output.kind == "table")
        ]

    def targets(self, group: str) -> list[str]:
        """Every file of the group's figures and tables, so that a deleted one is noticed."""
        suffixes = {False: ("csv", "pdf", "png"), True: ("csv", "tex", "md", "html")}
        return [
            f"figures/{name}.{suffix}"
            for tables, each in suffixes.items()
            for name in self.names(group, tables=tables)
            for suffix in each
        ]

    def job(self, path: str) -> tuple[list[str], dict[str, Any]]:
        """The inputs and the recipe of the job whose first output is `path`."""
        if path not in self.jobs:
            raise ConfigError(f"No study makes {path} with this config.")
        return self.jobs[path]

    def is_stale(self, path: str) -> bool:
        """Whether the file exists, but its own record does not show that this recipe made it."""
        if not Path(path).exists():
            return False
        record = stated_record(path)
        return digest({key: record.get(key) for key in self.job(path)[1]}) != self._digests[path]

    def add(
        self,
        path: str,
        stage: str,
        settings: dict[str, Any],
        inputs: Iterable[str] = (),
        modules: Iterable[str] = (),
        packages: Iterable[str] = (),
        **about: Any,
    ) -> None:
        """Plan the job whose first output is `path`. Its inputs must be planned already."""
        own_modules, own_packages = STAGES.get(stage, ([], []))
        roots = [
            f"phasepursuit.{it.removeprefix('phasepursuit.')}" for it in (*own_modules, *modules)
        ]
        inputs = list(dict.fromkeys(inputs))
        recipe = {
            "stage": stage,
            **about,
            "settings": settings,
            "code": self._hashes(("phasepursuit._studies.job", *roots), settings.get("file")),
            "versions": fingerprint.versions(*own_packages, *packages),
            "upstream": digest([self._digests[each] for each in inputs]),
        }
        self.jobs[path], self._digests[path] = (inputs, recipe), digest(recipe)

    def _add_study(self, study: Loaded) -> None:
        about: dict[str, Any] = {"study": study.name, "seed": study.seed}
        for series in study.series:
            for batch, (trials, result) in zip(study.batches, _files(study, series), strict=True):
                if series.run is None:
                    points = series.case.points
                    drawn = {"points": points, "start": batch.start, "stop": batch.stop}
                    readers = [generate.FILE_READER] if points[0]["files"] else []
                    self.add(trials, "generate", drawn | {"seed": study.seed}, [], readers, **about)
                    self.add(result, "bound", {}, [trials], **about)
                else:
                    run = series.run.settings
                    self.add(result, "solve", run, [trials], *_solver_code(run), **about)
        self._add_scores(study, "all", study.series, about)
        for name, view in study.views.items():
            scores = self._add_scores(study, Path(name).name, view.series, about)
            self._add_view(study, name, view, scores, about)

    def _add_scores(
        self, study: Loaded, selection: str, chosen: list[Series], about: dict[str, Any]
    ) -> str:
        series = [{"columns": it.columns, "files": _files(study, it)} for it in chosen]
        thresholds = study.file.model_dump(include={"outage_db", "found_within"})
        path = SCORES.format(study=study.name, selection=selection)
        files = [file for it in chosen for pair in _files(study, it) for file in pair]
        self.add(path, "score", _axes(study) | thresholds | {"series": series}, files, **about)
        return path

    def _add_view(
        self, study: Loaded, name: str, view: View, scores: str, about: dict[str, Any]
    ) -> None:
        kind = view.output.kind
        shown = _axes(study) | {"kind": kind, "panels": view.panels, "note": study.note}
        shown |= view.output.model_dump(include={"outages", "average"})
        # Spectra come from the first trial's coefficients, which the scores do not hold.
        spectra = view.series if kind == "spectra" else []
        firsts = [{"columns": it.columns, "files": _files(study, it)[:1]} for it in spectra]
        inputs = [scores, *(file for it in spectra for file in _files(study, it)[0])]
        summary = SUMMARY.format(name=name)
        numbers = shown | {"published": view.published, "series": firsts}
        self.add(summary, "aggregate", numbers, inputs, **about)

        methods = study.file.methods.items()
        words = {
            "caption": view.output.caption,
            "outage_db": study.file.outage_db,
            "labels": {key: it.label for key, it in methods if it.label},
            "methods": list(study.file.methods),
        }
        pattern, stage = (TABLE, "table") if kind == "table" else (FIGURE, "figure")
        self.add(pattern.format(name=name), stage, shown | words, [summary], **about)


def _axes(study: Loaded) -> dict[str, Any]:
    return {"keys": list(study.series[0].columns), "sweep": study.file.sweep}


def _files(study: Loaded, series: Series) -> list[list[str]]:
    """For each batch, the file of its trials and that of this series' results."""
    result = ESTIMATES if series.run else BOUNDS
    place = {"study": study.name, "case": series.case.name, "run": series.run and series.run.name}
    names = (f"{batch[0]:04}-{batch[-1]:04}" for batch in study.batches)
    return [[it.format(**place, batch=name) for it in (TRIALS, result)] for name in names]


def _solver_code(run: dict[str, Any]) -> tuple[list[str], list[str]]:
    """The modules and packages that a run needs, beyond those of every solve."""
    methods = [name for name in (run.get("method"), run["init"]) if name in registry.METHODS]
    modules = [estimates.estimator_module(run), *map(registry.module_name, methods)]
    return modules, ["cvxpy", "clarabel", "scs", "mosek"] if run.get("backend") == "cvxpy" else []
