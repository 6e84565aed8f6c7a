"""Add the audit's job to the workflow's plan."""

from phasepursuit._studies.plan import SCORES, Plan

AUDIT = "figures/audit.csv"

_STUDIES = ("tolerance", "bounds", "tables", "snr", "harmonic-bound", "spectra", "penalty")
_PACKAGES = ("numba", "pandas", "matplotlib", "seaborn", "tabulate", "snakemake")


def add_audit(plan: Plan) -> None:
    if not plan.studies.keys() >= set(_STUDIES):
        return  # a project with other studies has no audit, and the rest of it still builds
    studies = {name: plan.studies[name] for name in _STUDIES}
    scores = {
        name: {"path": SCORES.format(study=name, selection="all"), "keys": [*it.series[0].columns]}
        for name, it in studies.items()
    }
    notes = [study.note for study in (studies["tables"], *studies.values())]
    settings = {
        "scores": scores,
        "published": {name: view.published for name, view in studies["tables"].views.items()},
        "paper_trials": {name: study.file.trials for name, study in studies.items()},
        "sigma": studies["tolerance"].file.sigma,
        "note": next(filter(None, notes), ""),
    }
    inputs = [str(each["path"]) for each in scores.values()]
    plan.add(AUDIT, "audit", settings, inputs, ["_audit.table"], _PACKAGES)
