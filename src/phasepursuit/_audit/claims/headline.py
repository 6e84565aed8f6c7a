"""What the abstract, the introduction and the conclusions say of the simulations as a whole."""

from collections.abc import Iterator, Sequence

from phasepursuit._audit.claims import common
from phasepursuit._audit.claims.common import (
    BASELINES,
    DECIBEL,
    DESIGNS,
    FPP,
    POSITIVE,
    SNRS,
    STARTS,
    TABLES,
    TIED_DECIBELS,
    TIED_POINTS,
)
from phasepursuit._audit.findings import Check, Finding, Lenient, Place
from phasepursuit._audit.measures import clean_error, error, outages
from phasepursuit._audit.verdicts import Range
from phasepursuit._plots.labels import METHODS as NAME

_ALL_RESULTS = ("Fig. 5", "Fig. 6", "Table I")
_CONCLUSIONS = Place("Section VI", "paragraph 1")
_OR_TIES = Range(above=-TIED_DECIBELS)


def findings() -> Iterator[Finding]:
    yield _abstract()
    yield _state_of_the_art()
    yield from _outages()
    yield from _against_wirtinger_flow()


def _leads_everywhere(rivals: Sequence[str]) -> list[Check]:
    return [
        *(common.leads_on_curves(["ls-fpp"], rivals, design, SNRS) for design in DESIGNS),
        common.leads_in_tables(["ls-fpp"], rivals, common.rows()),
        common.leads_in_tables(["ls-fpp"], rivals, common.rows(), with_outages=True),
    ]


def _leads_or_ties_at_best(rivals: Sequence[str]) -> list[Check]:
    snrs = common.from_db(20)
    return [
        *(common.leads_on_curves(["ls-fpp"], rivals, each, snrs, _OR_TIES) for each in DESIGNS),
        common.leads_in_tables(["ls-fpp"], rivals, common.rows(), _OR_TIES),
    ]


_AT_BEST = "A tie counts as a win, SNRs below 20 dB are left out, and so are Table I's outages."


def _abstract() -> Finding:
    return Finding(
        "headline",
        Place("Abstract", "and again in Section I, paragraph 6", _ALL_RESULTS),
        "LS-FPP does better than the existing methods, and works close to the CRB.",
        [*_leads_everywhere(BASELINES), *(common.near_bound_on_curves(d, SNRS) for d in DESIGNS)],
        Lenient(
            _AT_BEST,
            [
                *_leads_or_ties_at_best(BASELINES),
                *(common.near_bound_on_curves(design, common.from_db(20)) for design in DESIGNS),
                common.near_bound_in_tables(common.rows()),
            ],
        ),
        comment="The sentence names no conditions, so it is tested in all those of Section V-B. "
        "Above 15 dB, what leaves it in doubt is an outage too rare for the paper's 200 trials.",
    )


def _state_of_the_art() -> Finding:
    best_rows = common.rows(["gaussian"])
    level = Range(above=-DECIBEL)
    return Finding(
        "state-of-the-art",
        _CONCLUSIONS.beside(*_ALL_RESULTS),
        "Both FPP methods match the state of the art; LS-FPP beats every earlier method, and under "
        "some conditions comes very close to the CRB.",
        [
            common.leads_in_tables(FPP, BASELINES, common.rows(), level),
            *_leads_everywhere(BASELINES),
            common.near_bound_in_tables(common.rows()),
        ],
        Lenient(
            "The conditions qualify the whole sentence, and are Table I's Gaussian rows.",
            [
                common.leads_in_tables(["b-fpp"], BASELINES, best_rows, level),
                common.leads_in_tables(["ls-fpp"], BASELINES, best_rows),
                common.near_bound_in_tables(best_rows),
            ],
        ),
    )


def _outages() -> Iterator[Finding]:
    yield Finding(
        "outages-hurt",
        _CONCLUSIONS.beside("Table II"),
        "Outages, even rare ones, are what spoils the average of some of the best methods.",
        [
            Check(
                TABLES,
                "MSE with outages minus MSE without (dB)",
                {
                    f"{NAME[method]}, {name}": error(method, **row) - clean_error(method, **row)
                    for method in (*FPP, "wf")
                    for name, row in common.rows(starts=["spectral"]).items()
                },
                Range(above=DECIBEL),
            )
        ],
    )

    def fewest(rivals: Sequence[str], criterion: Range) -> Check:
        parts = common.gaps(outages, rivals, ["ls-fpp"], common.rows())
        return Check(TABLES, "Each rival's outages minus LS-FPP's (points)", parts, criterion)

    systematic = Check(
        TABLES,
        "WF's outages with masked Fourier designs, minus those with Gaussian ones (points)",
        {
            f"{init} start": outages("wf", design="masked-fourier", init=init)
            - outages("wf", design="gaussian", init=init)
            for init in STARTS
        },
        POSITIVE,
    )
    yield Finding(
        "fewest-outages",
        _CONCLUSIONS.beside("Table II"),
        "Of all the methods LS-FPP has the fewest outages, and WF suffers them most on systematic "
        "designs.",
        [fewest(("b-fpp", *BASELINES), POSITIVE), systematic],
        Lenient(
            "A tie counts as a win, and PhaseLift and PhaseCut are left out.",
            [fewest(("b-fpp", "wf", "gs"), Range(above=-TIED_POINTS)), systematic],
        ),
    )


def _against_wirtinger_flow() -> Iterator[Finding]:
    place = Place("Section II-B", "paragraph 1")
    gaussian = common.rows(["gaussian"])
    yield Finding(
        "wf-not-always",
        place.beside("Table I"),
        "WF does not always work well.",
        [common.leads_in_tables(["ls-fpp"], ["wf"], gaussian, Range(above=DECIBEL))],
    )
    yield Finding(
        "better-than-wf",
        place.beside(*_ALL_RESULTS),
        "LS-FPP is consistently better than WF, most of all in hard cases.",
        _leads_everywhere(["wf"]),
        Lenient(_AT_BEST, _leads_or_ties_at_best(["wf"])),
    )
