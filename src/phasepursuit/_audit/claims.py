"""The empirical claims in the paper's text, in our words, each with a measure that decides it.

Where the paper says "similar", "close" or "much", we read 1 dB or 5 percentage points.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit._audit.evidence import Evidence
from phasepursuit._audit.verdicts import Extreme, Finding, claim, counted, least, most, resampled
from phasepursuit._studies.stages import intervals

DECIBEL, POINTS = 1, 5

FPP, LOCAL, RELAXED = ("b-fpp", "ls-fpp"), ("wf", "gs"), ("phaselift", "phasecut")
RIVALS = ("b-fpp", *RELAXED, *LOCAL)  # of LS-FPP
DESIGNS = ("masked-fourier", "gaussian")
ROWS = [{"design": it, "init": init} for it, init in product(DESIGNS, ("spectral", "random"))]
PARTS = ("amplitude", "phase")

Findings = Iterator[Finding]


def findings(studies: dict[str, Evidence], settings: dict[str, Any]) -> Findings:
    yield from _tolerance(studies["tolerance"], settings["sigma"])
    yield from _penalty(studies["penalty"])
    yield from _bounds(studies["bounds"])
    yield from _errors(studies["tables"])
    yield from _outages(studies["tables"])
    yield from _starts(studies["tables"])
    yield from _against_snr(studies["snr"], settings["paper_trials"]["snr"])
    yield from _harmonics(studies["harmonic-bound"], studies["spectra"])


def _lead(worse: Iterable[NDArray], better: Iterable[NDArray]) -> Iterator[NDArray]:
    """Every difference between one of each."""
    return (high - low for high, low in product(worse, better))


def _claim(
    study: Evidence,
    source: str,
    statement: str,
    measure: str,
    values: NDArray | Extreme,
    **holds: float,
) -> Finding:
    return claim(source, statement, measure, resampled(values, study.trials), **holds)


def _tolerance(study: Evidence, sigma: float) -> Findings:
    says = partial(_claim, study, "Fig. 1")
    errors = {it: study.error("b-fpp", epsilon=it) for it in study.values("epsilon")}
    beyond = [error for epsilon, error in errors.items() if epsilon >= sigma]
    yield says(
        "The best ε is below σ.",
        "MSE at ε = σ, minus the best with ε < σ (dB)",
        most(beyond[0] - error for epsilon, error in errors.items() if epsilon < sigma),
        above=0,
    )
    yield says(
        "Past σ, a larger ε is worse.",
        "Smallest rise in MSE from one ε ≥ σ to the next (dB)",
        least(after - before for before, after in pairwise(beyond)),
        above=0,
    )
    yield says(
        "ε = σ serves under Gaussian noise.",
        "MSE at ε = σ, minus the best (dB)",
        most(beyond[0] - error for error in errors.values()),
        below=DECIBEL,
    )


def _penalty(study: Evidence) -> Findings:
    for method, name in zip(FPP, ("B-FPP", "LS-FPP"), strict=True):
        errors = [study.clean_error(method, penalty=penalty) for penalty in (3, 10, 30, 100)]
        yield _claim(
            study,
            "Section II",
            f"{name} is not very sensitive to λ, given λ ≫ 1.",
            "Spread of the MSE without outages over λ = 3 to 100 (dB)",
            most(_lead(errors, errors)),
            below=DECIBEL,
        )


def _bounds(study: Evidence) -> Findings:
    says = partial(_claim, study, "Fig. 2")
    bound = partial(study.typical_error, "crb")
    kinds = [("mse", "true"), *((metric, "false") for metric in ("mse", *PARTS))]
    for statement, key in (
        ("as the SNR rises", "snr_db"),
        ("with more measurements", "oversampling"),
    ):
        yield says(
            f"The CRB falls {statement}.",
            "Smallest fall from one value to the next, over the four bounds (dB)",
            least(
                bound(metric, real=real, **{key: less}) - bound(metric, real=real, **{key: more})
                for (metric, real), (less, more) in product(kinds, pairwise(study.values(key)))
            ),
            above=0,
        )


def _errors(study: Evidence) -> Findings:
    says, error = partial(_claim, study, "Section V-B"), study.clean_error
    local = [error(it, design="masked-fourier", init="spectral") for it in (*FPP, *LOCAL)]
    yield says(
        "With masked Fourier designs, B-FPP, LS-FPP, WF and GS do about equally well.",
        "Spread of their MSEs from the spectral start (dB)",
        most(_lead(local, local)),
        below=DECIBEL,
    )
    yield says(
        "There, those four beat PhaseLift and PhaseCut.",
        "The better relaxation's MSE, minus the worst of the four (dB)",
        least(_lead([error(it, design="masked-fourier") for it in RELAXED], local)),
        above=0,
    )
    gaussian = partial(error, design="gaussian", init="spectral")
    for statement, method, step in (
        ("WF degrades with Gaussian designs.", "wf", "published"),
        ("The start causes that, so it remains under another step.", "wf-scaled", "scaled"),
    ):
        yield says(
            statement,
            f"MSE of WF with the {step} step, minus LS-FPP's (dB)",
            gaussian(method) - gaussian("ls-fpp"),
            above=DECIBEL,
        )
    yield says(
        "LS-FPP has the lowest MSE in every row of Table I.",
        "Its smallest lead over the best other method (dB)",
        least(error(it, **row) - error("ls-fpp", **row) for it, row in product(RIVALS, ROWS)),
        above=0,
    )
    yield says(
        "GS has a much larger MSE than either FPP method.",
        "Its smallest excess over either, in any row (dB)",
        least(error("gs", **row) - error(it, **row) for it, row in product(FPP, ROWS)),
        above=DECIBEL,
    )


def _outages(study: Evidence) -> Findings:
    says, outages = partial(_claim, study, "Section V-B"), study.outages
    gaussian = [row for row in ROWS if row["design"] == "gaussian"]
    yield says(
        "GS has as few outages as the FPP methods.",
        "Its rate minus theirs, averaged over Table II (points)",
        np.mean([outages("gs", **row) - outages(it, **row) for it, row in product(FPP, ROWS)], 0),
        below=POINTS,
    )
    masked = partial(outages, design="masked-fourier", init=["spectral", "random"])
    yield says(
        "With masked Fourier designs, LS-FPP has slightly more outages than WF.",
        "Its rate minus WF's, averaged over both starts (points)",
        masked("ls-fpp") - masked("wf"),
        above=0,
        below=POINTS,
    )
    for method, name in (("wf", "WF"), ("wf-scaled", "WF with the scaled step"), ("gs", "GS")):
        gaps = [outages(method, **row) - outages(it, **row) for it, row in product(FPP, gaussian)]
        yield says(
            f"With Gaussian designs, the FPP methods have far fewer outages than {name}.",
            "Its rate minus theirs, averaged over both starts (points)",
            np.mean(gaps, axis=0),
            above=POINTS,
        )
    yield says(
        "PhaseLift and PhaseCut rarely have outages.",
        "Their highest rate (%)",
        most(outages(it, design=design) for it, design in product(RELAXED, DESIGNS)),
        below=POINTS,
    )
    yield _claim(
        study,
        "Conclusions",
        "LS-FPP has the fewest outages of all methods.",
        "Its smallest lead over another method, in any row (points)",
        least(outages(it, **row) - outages("ls-fpp", **row) for it, row in product(RIVALS, ROWS)),
        above=0,
    )


def _starts(study: Evidence) -> Findings:
    says, outages = partial(_claim, study, "Section V-B"), study.outages
    yield says(
        "A random start gives every local method more outages than the spectral one.",
        "Smallest rise, over methods and designs (points)",
        least(
            outages(it, design=design, init="random") - outages(it, design=design, init="spectral")
            for it, design in product((*FPP, *LOCAL), DESIGNS)
        ),
        above=0,
    )
    yield says(
        "From a random start, the FPP methods have fewer outages than WF and GS.",
        "The better of WF and GS minus the worse FPP method, over both designs (points)",
        least(
            outages(it, init="random") - outages(fpp, init="random")
            for it, fpp in product(LOCAL, FPP)
        ),
        above=0,
    )
    yield says(
        "LS-FPP is insensitive to its start.",
        "Its outages from a random start, minus those from the spectral one (points)",
        outages("ls-fpp", init="random") - outages("ls-fpp", init="spectral"),
        below=POINTS,
    )
    for noun, unit, average in (
        ("outages", "points", outages),
        ("steps", "steps", study.iterations),
    ):
        yield says(
            f"Starting from PhaseLift reduces the FPP methods' {noun}.",
            f"The smaller fall from the spectral start ({unit})",
            least(average(it, init="spectral") - average(it, init="phaselift") for it in FPP),
            above=0,
        )
    for method, name in zip(FPP, ("B-FPP", "LS-FPP"), strict=True):
        yield _claim(
            study,
            "Section II",
            f"{name} needs few steps.",
            "Mean steps from the spectral start; we read few as a quarter of the limit",
            study.iterations(method, init="spectral"),
            below=25,
        )


def _against_snr(study: Evidence, paper_trials: int) -> Findings:
    def above(lowest: float) -> list[float]:
        return [snr for snr in study.values("snr_db") if snr > lowest]

    masked = partial(study.error, design="masked-fourier")
    yield _claim(
        study,
        "Fig. 5",
        "Above 10 dB, LS-FPP, WF and B-FPP all beat PhaseLift, PhaseCut and GS.",
        "Smallest lead, over SNRs, amplitude and phase (dB)",
        least(
            masked(worse, part, snr_db=snr) - masked(better, part, snr_db=snr)
            for worse, better in product((*RELAXED, "gs"), (*FPP, "wf"))
            for part, snr in product(PARTS, above(10))
        ),
        above=0,
    )
    # Three or four outages in the paper's trials are compatible with this range of rates.
    three, four = (intervals.percentage(np.arange(paper_trials) < count) for count in (3, 4))
    for method in LOCAL:
        yield claim(
            "Fig. 6",
            f"Above 30 dB, {method.upper()} has three or four outages in {paper_trials} trials.",
            "Its outages at the highest SNR (%)",
            counted(
                study.rows(method, design="gaussian", snr_db=above(30)[-1])["outage"].to_numpy()
            ),
            above=three.low,
            below=four.high,
        )
    low = study.rows("wf", design="gaussian", snr_db=[0, 5])
    yield claim(
        "Fig. 6",
        "At 5 dB and below, WF often returns NaN.",
        "Trials in which it diverged at either SNR (%)",
        counted((low["status"] == "diverged").groupby(low["trial"]).any().to_numpy()),
        above=POINTS,
    )
    gaps = [
        study.clean_error("ls-fpp", part, design=design, snr_db=snr)
        - study.error("crb", part, design=design, snr_db=snr)
        for design, part, snr in product(DESIGNS, PARTS, above(15))
    ]
    yield _claim(
        study,
        "Conclusions",
        "LS-FPP comes very close to the CRB.",
        "Largest gap without outages in Figs. 5 and 6, from 20 dB up (dB)",
        most(sign * gap for sign, gap in product((1, -1), gaps)),
        below=DECIBEL,
    )


def _harmonics(bounds: Evidence, spectra: Evidence) -> Findings:
    close, wide = bounds.values("frequencies")
    bound = partial(bounds.error, "crb", "frequency")
    yield _claim(
        bounds,
        "Fig. 7",
        "The CRB is larger for close tones than for wide ones.",
        "The close pair's bound minus the wide pair's (dB)",
        bound(frequencies=close) - bound(frequencies=wide),
        above=0,
    )
    for method, name in zip(FPP, ("B-FPP", "LS-FPP"), strict=True):
        yield claim(
            "Fig. 8",
            f"Sparse {name} has a peak at or near each tone.",
            "Trials with both tones found (%); the one draw shown is typical if most are",
            counted(spectra.rows(f"sparse-{method}")["found"].to_numpy()),
            above=50,
        )

    def typical_miss(method: str) -> NDArray:
        rows = spectra.rows(method).query("found == 1")
        return spectra.mean(rows, np.sqrt(rows["frequency"]) / np.pi * 1000)

    yield _claim(
        spectra,
        "Fig. 8",
        "Sparse B-FPP's peaks are a little further off than sparse LS-FPP's.",
        "Its mean frequency error minus the other's, where both tones are found (0.001π)",
        typical_miss("sparse-b-fpp") - typical_miss("sparse-ls-fpp"),
        above=0,
    )
