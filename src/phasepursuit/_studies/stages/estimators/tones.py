"""`pp.harmonics`, told the number of tones."""

import warnings
from typing import Any

from phasepursuit._core.doubts import TrustWarning
from phasepursuit._harmonics import harmonics
from phasepursuit._studies.stages.estimates import Estimator, Outcome
from phasepursuit._studies.stages.trials import Trial


def prepare(settings: dict[str, Any]) -> Estimator:
    def estimate(trial: Trial, options: dict[str, Any]) -> Outcome:
        with warnings.catch_warnings(action="ignore", category=TrustWarning):
            tones = harmonics(trial.A, trial.y, trial.tones, seed=trial.seed, **options)
        status = "converged" if tones.converged else "max-iter"
        message = " ".join(tones.warnings)
        return Outcome(tones.x, status, message=message, frequencies=tones.frequencies)

    return estimate
