"""What the paper says of Figs. 3 and 4 and of Tables I and II."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product

from phasepursuit._audit.claims import common
from phasepursuit._audit.claims.common import (
    BASELINES,
    DECIBEL,
    DESIGNS,
    FPP,
    LOCAL,
    LOCAL_BASELINES,
    POINTS,
    POSITIVE,
    RELAXED,
    TABLES,
    TIED_DECIBELS,
    TIED_POINTS,
    gaps,
    rows,
)
from phasepursuit._audit.findings import Check, Finding, Lenient, Place, Setting
from phasepursuit._audit.measures import Measure, clean_error, mean, outages, rate
from phasepursuit._audit.tallies import RANK_ONE
from phasepursuit._audit.verdicts import Range
from phasepursuit._plots.labels import METHODS as NAME

SPECTRAL_MATRIX = Setting(TABLES.words, ("spectral-matrix",))

_PLACE = Place("Section V-B", "paragraph 2")
_POOR_ANGLE = 30  # degrees


def findings() -> Iterator[Finding]:
    yield _alike()
    yield _spectral_start()
    yield _degradation()
    yield _random_start()
    yield _smallest_error()
    yield _gerchberg_saxton()
    yield _outages_by_design()
    yield _relaxations()
    yield _relaxed_start()


def _more_outages(
    more: Sequence[str], fewer: Sequence[str], places: dict, criterion: Range
) -> Check:
    words = f"Outages of {common.listed(more)}, minus those of {common.listed(fewer)} (points)"
    return Check(TABLES, words, gaps(outages, more, fewer, places), criterion)


def _fall(
    average: Callable[..., Measure], methods: Sequence[str], before: str, after: str
) -> dict[str, Measure]:
    """From one start to another."""
    return {
        f"{NAME[method]}, {name}": average(method=method, design=design, init=before)
        - average(method=method, design=design, init=after)
        for method, (design, name) in product(methods, DESIGNS.items())
    }


def _alike() -> Finding:
    row = rows(["masked-fourier"], ["spectral"])

    def similar(words: str, average: Callable[..., Measure], limit: float) -> Check:
        pairs = (gaps(average, [one], [other], row) for one, other in combinations(LOCAL, 2))
        parts = {name: measure for pair in pairs for name, measure in pair.items()}
        return Check(TABLES, f"Differences in {words}", parts, Range(-limit, limit))

    rest = [
        similar("outages (points)", outages, POINTS),
        common.leads_in_tables(LOCAL, RELAXED, row),
        Check(
            TABLES,
            f"Trials with λ₂/λ₁ above {RANK_ONE:g} (%)",
            {NAME[each]: rate("higher_rank", each, design="masked-fourier") for each in RELAXED},
            Range(above=POINTS),
        ),
    ]
    return Finding(
        "four-alike",
        _PLACE.beside("Fig. 3"),
        "With masked Fourier designs, B-FPP, LS-FPP, WF and GS do much alike, and better than the "
        "two relaxations, which often miss rank one.",
        [similar("MSE, outages removed (dB)", clean_error, DECIBEL), *rest],
        Lenient("Alike refers to their outages only, and not to their MSEs.", rest),
    )


def _spectral_start() -> Finding:
    formula = Check(
        SPECTRAL_MATRIX,
        "Its mean trace, over that of the printed formula",
        {"": mean("trace_over_printed", "spectral", design="gaussian")},
        Range(0.9, 1.1, vague=False),
    )
    poor = Check(
        SPECTRAL_MATRIX,
        "Mean angle between that eigenvector and x (degrees)",
        {"": mean("angle", "spectral", design="gaussian")},
        Range(above=_POOR_ANGLE),
    )
    return Finding(
        "spectral-matrix",
        _PLACE.beside("Fig. 3"),
        "With Gaussian designs the spectral matrix has the mean 2(I + xxᴴ), and its leading "
        "eigenvector is a poor guess of x.",
        [formula, poor],
        Lenient("The formula is a slip, and only its consequence counts.", [poor]),
        comment="The mean is 4(‖x‖²I + xxᴴ). Masked Fourier designs give nearly as poor a guess.",
    )


def _degradation() -> Finding:
    row = rows(["gaussian"], ["spectral"])
    degrades = common.leads_in_tables(["ls-fpp"], ["wf"], row, Range(above=DECIBEL))
    from_truth = clean_error("wf", design="gaussian", init="truth")
    cause = Check(
        TABLES._replace(printed=False),
        "The same lead when WF starts at the true x (dB)",
        {"": from_truth - clean_error("ls-fpp", design="gaussian", init="spectral")},
        Range(below=DECIBEL),
    )
    return Finding(
        "wf-degrades",
        _PLACE.beside("Fig. 3"),
        "That poor start makes WF degrade with Gaussian designs.",
        [degrades, cause],
        Lenient("Only the degradation counts, and not its cause.", [degrades]),
        comment="The cause is WF's step, which is too long for entries of power 2.",
    )


def _random_start() -> Finding:
    rise = _fall(outages, LOCAL, "random", "spectral")
    more = Check(
        TABLES, "Rise in outages, for the methods that have a start (points)", rise, POSITIVE
    )
    random = rows(starts=["random"])
    return Finding(
        "random-start",
        _PLACE.beside("Fig. 4"),
        "A random start gives every method more outages, and the FPP methods then do best.",
        [more, _more_outages(BASELINES, FPP, random, POSITIVE)],
        Lenient(
            "A tie counts as a win, and PhaseLift and PhaseCut are left out.",
            [more, _more_outages(LOCAL_BASELINES, FPP, random, Range(above=-TIED_POINTS))],
        ),
    )


def _smallest_error() -> Finding:
    rivals = ("b-fpp", *BASELINES)
    return Finding(
        "smallest-error",
        _PLACE.beside("Table I"),
        "LS-FPP has the smallest MSE in every row of Table I.",
        [common.leads_in_tables(["ls-fpp"], rivals, rows())],
        Lenient(
            "A tie counts as a win.",
            [common.leads_in_tables(["ls-fpp"], rivals, rows(), Range(above=-TIED_DECIBELS))],
        ),
        comment="With masked Fourier designs it ties with WF, and no number of trials parts a tie.",
    )


def _gerchberg_saxton() -> Finding:
    larger = common.leads_in_tables(FPP, ["gs"], rows(), Range(above=DECIBEL))
    return Finding(
        "gs-outages",
        _PLACE.beside("Fig. 3", "Fig. 4"),
        "GS has as few outages as the FPP methods, but a much larger MSE.",
        [_more_outages(["gs"], FPP, rows(), Range(below=TIED_POINTS)), larger],
        Lenient(
            "As few means similar, and not tied.",
            [_more_outages(["gs"], FPP, rows(), Range(below=POINTS)), larger],
        ),
    )


def _outages_by_design() -> Finding:
    masked, gaussian = (rows([design]) for design in DESIGNS)
    return Finding(
        "outages-by-design",
        _PLACE.beside("Table II"),
        "With masked Fourier designs LS-FPP has slightly more outages than WF; with Gaussian ones, "
        "the FPP methods have far fewer than WF and GS.",
        [
            _more_outages(["ls-fpp"], ["wf"], masked, Range(0, POINTS)),
            _more_outages(LOCAL_BASELINES, FPP, gaussian, Range(above=POINTS)),
        ],
        Lenient(
            "A tie counts as slightly more, and any lead as far fewer.",
            [
                _more_outages(["ls-fpp"], ["wf"], masked, Range(-TIED_POINTS, POINTS)),
                _more_outages(LOCAL_BASELINES, FPP, gaussian, POSITIVE),
            ],
        ),
    )


def _relaxations() -> Finding:
    parts = {
        f"{NAME[method]}, {name}": outages(method, design=design)
        for method, (design, name) in product(RELAXED, DESIGNS.items())
    }
    return Finding(
        "relaxations-outages",
        _PLACE.beside("Table II"),
        "PhaseLift and PhaseCut have poorer MSEs, but rarely an outage.",
        [
            common.leads_in_tables(FPP, RELAXED, rows()),
            Check(TABLES, "Their outages (%)", parts, Range(below=POINTS)),
        ],
    )


def _relaxed_start() -> Finding:
    def steps(method: str, **where: str) -> Measure:
        return mean("steps", method, **where)

    setting = TABLES._replace(printed=False)
    averages: dict[str, Callable[..., Measure]] = {"outages (points)": outages, "mean steps": steps}
    return Finding(
        "relaxed-start",
        Place("Section V-B", "paragraph 3"),
        "Starting from a relaxation's solution lowers the FPP methods' outages and steps.",
        [
            Check(
                setting,
                f"Fall from the spectral start to PhaseLift's, in {words}",
                _fall(average, FPP, "spectral", "phaselift"),
                POSITIVE,
            )
            for words, average in averages.items()
        ],
    )
