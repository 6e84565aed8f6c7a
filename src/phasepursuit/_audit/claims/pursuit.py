"""What Section II says of the two algorithms: of ε, of λ, and of their steps and slacks."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, pairwise, product

from phasepursuit._audit.claims import common
from phasepursuit._audit.claims.common import DECIBEL, FPP, POINTS, POSITIVE, TABLES
from phasepursuit._audit.findings import Check, Finding, Lenient, Place, Setting
from phasepursuit._audit.measures import Measure, clean_error, mean, mean_of, outages, rate
from phasepursuit._audit.verdicts import Range
from phasepursuit._plots.labels import METHODS as NAME

PURSUIT = Setting("N = 16, M = 64; B-FPP on readings of 6 bits, LS-FPP at 25 dB", ("pursuit",))

_SIGMA = 0.4
_EPSILONS = [tenths / 10 for tenths in range(1, 11)]
_PENALTIES = (3, 10, 30, 100)
_FEW_STEPS, _MAX_STEPS = 10, 100


def findings() -> Iterator[Finding]:
    yield from _tolerance()
    yield _steps()
    yield from _penalty()
    yield _slack()


def _tolerance() -> Iterator[Finding]:
    # Our one draw has no outage. Among many draws, a few would drown the curve.
    at = partial(clean_error, "b-fpp", fixed="[signal, design]")
    place = Place("Section II-A", "paragraph 3", ("Fig. 1",))
    setting = Setting(f"N = 16, M = 80, σ = {_SIGMA}, Gaussian", ("audit-tolerance",))
    words = "MSE at ε = σ, minus that at each smaller ε, outages removed (dB)"
    excess = {
        f"ε = {each:g}": at(epsilon=_SIGMA) - at(epsilon=each)
        for each in _EPSILONS
        if each < _SIGMA
    }
    rises = {
        f"ε = {less:g} to {more:g}": at(epsilon=more) - at(epsilon=less)
        for less, more in pairwise(each for each in _EPSILONS if each >= _SIGMA)
    }
    yield Finding(
        "small-tolerance",
        place,
        "B-FPP's MSE is comparatively small for ε below σ.",
        [Check(setting, words, excess, POSITIVE)],
    )
    yield Finding(
        "large-tolerance",
        place,
        "Past σ, a larger ε is worse.",
        [Check(setting, "Rise in MSE, outages removed (dB)", rises, POSITIVE)],
    )
    yield Finding(
        "tolerance-near-sigma",
        place,
        "With ε near σ, B-FPP also serves under Gaussian noise.",
        [Check(setting, words, excess, Range(below=DECIBEL))],
    )


def _steps() -> Finding:
    def below(limit: int, starts: Sequence[str]) -> Check:
        parts = {
            f"{NAME[method]}, {name}": mean("steps", method, **row)
            for method, (name, row) in product(FPP, common.rows(starts=starts).items())
        }
        return Check(TABLES, f"Mean steps, of at most {_MAX_STEPS}", parts, Range(below=limit))

    return Finding(
        "few-steps",
        Place("Section II-B", "remark 1"),
        "Both methods usually need few outer steps.",
        [below(_FEW_STEPS, common.STARTS)],
        Lenient(
            "Few means under half the paper's limit, from the spectral start.",
            [below(_MAX_STEPS // 2, ["spectral"])],
        ),
    )


def _penalty() -> Iterator[Finding]:
    place = Place("Section II-B", "remark 2")
    setting = Setting(f"{TABLES.words}, λ from 3 to 100", ("audit-penalty",))
    averages: dict[str, tuple[Callable[..., Measure], float]] = {
        "MSE, outages removed (dB)": (clean_error, DECIBEL),
        "outages (points)": (outages, POINTS),
    }

    def steady(penalties: Sequence[int], starts: Sequence[str]) -> list[Check]:
        cases = [*product(FPP, common.rows(starts=starts).items(), combinations(penalties, 2))]
        checks = []
        for words, (average, limit) in averages.items():
            parts = {
                f"{NAME[method]}, {name}, λ = {less} to {more}": average(
                    method, penalty=more, **row
                )
                - average(method, penalty=less, **row)
                for method, (name, row), (less, more) in cases
            }
            checks.append(Check(setting, f"Change in {words}", parts, Range(-limit, limit)))
        return checks

    yield Finding(
        "insensitive-to-penalty",
        place,
        "FPP is not very sensitive to λ, given λ ≫ 1.",
        steady(_PENALTIES, common.STARTS),
        Lenient(
            "Only the spectral start counts, and λ up to 30.", steady((3, 10, 30), ["spectral"])
        ),
    )
    near_best = []
    for words, (average, limit) in averages.items():
        parts = {
            f"{NAME[method]}, against λ = {other}": mean_of(
                average(method, penalty=10, **row) - average(method, penalty=other, **row)
                for row in common.rows().values()
            )
            for method, other in product(FPP, _PENALTIES)
            if other != 10
        }
        measure = f"Loss at λ = 10 over the four rows of the tables, in {words}"
        near_best.append(Check(setting, measure, parts, Range(below=limit)))
    yield Finding("penalty-of-ten", place, "λ = 10 mostly works well for both methods.", near_best)


def _slack() -> Finding:
    def left(starts: Sequence[str], criterion: Range) -> Check:
        parts = {
            f"{NAME[method]}, {name}": rate("slack", method, **row)
            for method, (name, row) in product(FPP, common.rows(starts=starts).items())
        }
        return Check(PURSUIT, "Trials that end with some slack (%)", parts, criterion)

    return Finding(
        "slack-vanishes",
        Place("Section II-B", "remark 3"),
        "If the problem is feasible, the slacks very probably end at zero.",
        [left(common.STARTS, Range(below=POINTS))],
        Lenient(
            "Very probably means more often than not, from the spectral start.",
            [left(["spectral"], Range(below=50, vague=False))],
        ),
        comment="LS-FPP keeps a slack wherever a reading exceeds its fit by λ/2. Under strong "
        "noise it therefore no longer minimises the sum of squares.",
    )
