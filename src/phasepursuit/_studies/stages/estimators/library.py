"""The methods of `pp.solve`, without its error bars: a study judges by the truth."""

from dataclasses import replace
from typing import Any

import numpy as np

from phasepursuit._methods import dispatch, registry
from phasepursuit._studies.stages.estimates import Estimator, Outcome
from phasepursuit._studies.stages.trials import Trial


def prepare(settings: dict[str, Any]) -> Estimator:
    method, backend = settings["method"], settings["backend"]

    def estimate(trial: Trial, options: dict[str, Any]) -> Outcome:
        weights = options.pop("weights", None)
        if method != "auto" and "dictionary" in registry.option_names(method):
            options = {"dictionary": np.eye(trial.A.shape[1])} | options
        given = trial.A, trial.y, method, backend, trial.real, trial.seed
        _, found = dispatch.run(*given, options, weights)
        outcome = Outcome(found.x, found.status, len(found.costs), found.message)
        outcome = replace(outcome, eigenvalue_ratio=found.eigenvalue_ratio)
        if found.coefficients is None:
            return outcome
        return replace(outcome, coefficients=found.coefficients)

    return estimate
