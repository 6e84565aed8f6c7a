"""The paper's settings, our numbers for its vague words, and checks that sentences share."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any

from phasepursuit._audit.findings import Check, Setting
from phasepursuit._audit.measures import Measure, clean_error, error
from phasepursuit._audit.verdicts import Range
from phasepursuit._plots.labels import METHODS as NAME

# For "similar", "close", "much", "often" and "rarely". `choices.py` halves and doubles them.
DECIBEL, POINTS = 1, 5
# For a tie: about the standard errors of the paper's tables.
TIED_DECIBELS, TIED_POINTS = 0.1, 1
POSITIVE, MOST = Range(above=0), Range(above=50, vague=False)

FPP, LOCAL_BASELINES, RELAXED = ("b-fpp", "ls-fpp"), ("wf", "gs"), ("phaselift", "phasecut")
LOCAL, BASELINES = (*FPP, *LOCAL_BASELINES), (*LOCAL_BASELINES, *RELAXED)
STARTS = ("spectral", "random")
DESIGNS = {"masked-fourier": "masked Fourier", "gaussian": "Gaussian"}

TABLES = Setting("N = 16, M = 64, 25 dB", ("audit-local", "audit-tables"), printed=True)
TABLE_TRIALS, CURVE_TRIALS = 500, 200  # the paper's

_CURVE_STUDIES = ("gs", "ranking", "wf", "outages", "low", "divergence", "snr", "gaussian")
CURVES = Setting("N = 16, M = 128", tuple(f"audit-{name}" for name in _CURVE_STUDIES))
SNRS = tuple(range(0, 51, 5))


def rows(designs: Iterable[str] = DESIGNS, starts: Iterable[str] = STARTS) -> dict[str, Any]:
    """Rows of the tables, by name."""
    return {
        f"{DESIGNS[design]}, {init} start": {"design": design, "init": init}
        for design, init in product(designs, starts)
    }


def gaps(
    average: Callable[..., Measure],
    first: Iterable[str],
    second: Iterable[str],
    places: dict[str, Any],
) -> dict[str, Measure]:
    """Each of the first methods minus each of the second, in each place."""
    return {
        f"{NAME[one]} − {NAME[other]}, {name}": average(one, **where) - average(other, **where)
        for one, other, (name, where) in product(first, second, places.items())
    }


def points(design: str, snrs: Iterable[int]) -> dict[str, Any]:
    """Points on both panels of Fig. 5 or 6, by name."""
    where = {"design": design, "init": "spectral"}
    return {
        f"{metric}, {snr} dB": where | {"metric": metric, "snr_db": snr}
        for snr, metric in product(snrs, ("amplitude", "phase"))
    }


def on_curves(design: str, snrs: Sequence[int]) -> Setting:
    ends = " to ".join(map(str, dict.fromkeys([snrs[0], snrs[-1]])))
    return CURVES.within(f"{DESIGNS[design]}, {ends} dB")


def from_db(lowest: int) -> tuple[int, ...]:
    return tuple(snr for snr in SNRS if snr >= lowest)


def leads_on_curves(
    better: Sequence[str],
    worse: Sequence[str],
    design: str,
    snrs: Sequence[int],
    criterion: Range = POSITIVE,
) -> Check:
    parts = gaps(error, worse, better, points(design, snrs))
    words = f"Lead of {listed(better)} in MSE, outages included (dB)"
    return Check(on_curves(design, snrs), words, parts, criterion)


def leads_in_tables(
    better: Sequence[str],
    worse: Sequence[str],
    places: dict[str, Any],
    criterion: Range = POSITIVE,
    *,
    with_outages: bool = False,
) -> Check:
    parts = gaps(error if with_outages else clean_error, worse, better, places)
    words = f"Lead of {listed(better)} in MSE, outages {'included' if with_outages else 'removed'}"
    return Check(TABLES, f"{words} (dB)", parts, criterion)


def near_bound_on_curves(design: str, snrs: Sequence[int]) -> Check:
    parts = gaps(error, ["ls-fpp"], ["crb"], points(design, snrs))
    words = "LS-FPP's MSE over the bound, outages included (dB)"
    return Check(on_curves(design, snrs), words, parts, Range(below=DECIBEL))


def near_bound_in_tables(places: dict[str, Any]) -> Check:
    parts = gaps(clean_error, ["ls-fpp"], ["crb"], places)
    words = "LS-FPP's MSE over the bound, outages removed (dB)"
    return Check(TABLES, words, parts, Range(below=DECIBEL))


def listed(methods: Sequence[str]) -> str:
    return " and ".join(", ".join(NAME[method] for method in methods).rsplit(", ", 1))
