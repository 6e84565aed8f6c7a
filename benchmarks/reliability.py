"""How often the default method fails, and whether its error bars hold.

    python benchmarks/reliability.py [--trials 2000] [--seed 2026]

Every trial draws its own design and noise, with N = 16 at 25 dB. An outage is a squared error
above 1, as in the paper. The table is printed as Markdown.
"""

import argparse
import itertools
import warnings
from typing import NamedTuple

import numpy as np

import phasepursuit as pp

LENGTH, SNR_DB = 16, 25
DESIGNS = {"Gaussian": pp.model.gaussian_design, "masked Fourier": pp.model.masked_fourier_design}
SIGNALS = {
    "tone": lambda rng: pp.model.harmonic_signal([0.16 * np.pi], LENGTH),
    "random": lambda rng: pp.model.random_signal(LENGTH, rng),
    "real": lambda rng: rng.standard_normal(LENGTH),
}
COLUMNS = (
    "M",
    "Design",
    "Signal",
    "Outages",
    "of which missed minima",
    "MSE over CRB",
    "Amplitudes covered",
    "Phases covered",
    "Warned",
)


class Trial(NamedTuple):
    error: float
    bound: float
    missed: bool  # whether a start at the true x ends at a better fit
    amplitudes_covered: float
    phases_covered: float
    warned: bool


def run_trial(measurements: int, design: str, signal: str, rng: np.random.Generator) -> Trial:
    A, x, real = DESIGNS[design](measurements, LENGTH, rng), SIGNALS[signal](rng), signal == "real"
    clean = np.abs(A @ x) ** 2
    sigma = pp.model.noise_level(clean, SNR_DB)
    y = pp.model.add_noise(clean, sigma, rng)
    result = pp.solve(A, y, real=real)
    oracle = pp.solve(A, y, real=real, x0=x, max_starts=1)
    estimate = pp.model.align(result.x, x)
    bound = pp.bounds.real_signal if real else pp.bounds.complex_signal
    return Trial(
        pp.model.squared_error(estimate, x),
        np.trace(bound(A, x, sigma)),
        oracle.sigma < result.sigma * (1 - 1e-6),
        np.mean(np.abs(np.abs(estimate) - np.abs(x)) <= 1.96 * result.amplitude_std),
        np.nan if real else np.mean(np.abs(np.angle(estimate / x)) <= 1.96 * result.phase_std),
        bool(result.warnings),
    )


def summarise(trials: list[Trial]) -> list[str]:
    error, bound, missed, amplitudes, phases, warned = np.transpose(trials)
    outage = error > 1
    return [
        f"{outage.sum()} ({outage.mean():.2%})",
        f"{missed[outage].sum():.0f}",
        f"{10 * np.log10(error[~outage].mean() / bound[~outage].mean()):+.2f} dB",
        f"{amplitudes.mean():.1%}",
        "" if np.isnan(phases).all() else f"{phases.mean():.1%}",
        f"{warned.mean():.2%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=2000, help="for each row")
    parser.add_argument("--seed", type=int, default=2026)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", pp.TrustWarning)  # they are counted instead
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    for row, setting in enumerate(itertools.product((64, 48), DESIGNS, SIGNALS)):
        trials = [
            run_trial(*setting, np.random.default_rng([arguments.seed, row, number]))
            for number in range(arguments.trials)
        ]
        print("|", " | ".join([*map(str, setting), *summarise(trials)]), "|", flush=True)


if __name__ == "__main__":
    main()
