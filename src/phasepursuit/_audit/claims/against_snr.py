"""What the paper says of Figs. 5 and 6.

Both use the spectral start: the paper blames it for WF's failures in Fig. 6.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product

from phasepursuit._audit.claims import common
from phasepursuit._audit.claims.common import (
    CURVE_TRIALS,
    DECIBEL,
    FPP,
    LOCAL_BASELINES,
    MOST,
    POINTS,
    RELAXED,
    SNRS,
)
from phasepursuit._audit.findings import Check, Finding, Lenient, Place
from phasepursuit._audit.measures import Measure, error, outage_share, outages, rate
from phasepursuit._audit.verdicts import Agrees, Criterion, Range
from phasepursuit._plots.labels import METHODS as NAME

LOW, HIGH = (0, 5), (35, 50)  # dB: the ends of "up to 5 dB" and of "above 30 dB"

_PLACE = Place("Section V-B", "paragraph 4")
_FIG_6 = _PLACE.beside("Fig. 6")

diverged = partial(rate, "failed")


def findings() -> Iterator[Finding]:
    yield _ranking()
    yield from _rare_outages()
    yield from _divergence()
    yield _insensitivity()


def in_fig_6(
    words: str,
    average: Callable[..., Measure],
    methods: Sequence[str],
    snrs: Sequence[int],
    criterion: Criterion = Range(),  # noqa: B008
    init: str = "spectral",
) -> Check:
    parts = {
        f"{NAME.get(method, 'WF')}, {snr} dB": average(
            method, design="gaussian", init=init, snr_db=snr
        )
        for method, snr in product(methods, snrs)
    }
    return Check(common.on_curves("gaussian", snrs), words, parts, criterion)


def over_bound(method: str, **where: object) -> Measure:
    return error(method, "mse", **where) - error("crb", "mse", **where)


def _inefficient(methods: Sequence[str]) -> Check:
    words = "MSE over the bound, outages included (dB)"
    return in_fig_6(words, over_bound, methods, HIGH, Range(above=DECIBEL))


def _ranking() -> Finding:
    snrs = common.from_db(15)
    return Finding(
        "order-in-fig-5",
        _PLACE.beside("Fig. 5"),
        "Above 10 dB, LS-FPP and WF are best and B-FPP is next, and all three beat PhaseLift, "
        "PhaseCut and GS.",
        [
            common.leads_on_curves(["ls-fpp", "wf"], ["b-fpp"], "masked-fourier", snrs),
            common.leads_on_curves([*FPP, "wf"], [*RELAXED, "gs"], "masked-fourier", snrs),
        ],
    )


def _rare_outages() -> Iterator[Finding]:
    share = "Outages' share of the error (%)"
    yield Finding(
        "rare-outages",
        _FIG_6,
        "At high SNR, GS and WF have large MSEs, mainly through occasional outages.",
        [_inefficient(LOCAL_BASELINES), in_fig_6(share, outage_share, LOCAL_BASELINES, HIGH, MOST)],
        comment="Outages hold about half of that error, which is the edge of the claim.",
    )
    printed = Agrees((300 / CURVE_TRIALS, 400 / CURVE_TRIALS), CURVE_TRIALS)
    yield Finding(
        "outage-counts",
        Place("Section V-B", "paragraph 4, the sentence in parentheses", ("Fig. 6",)),
        f"Above 30 dB, GS and WF have three or four outages in {CURVE_TRIALS} trials.",
        [in_fig_6("Outages (%)", outages, LOCAL_BASELINES, HIGH[:1], printed)],
        comment="GS has that many only from a random start, but the figure's is spectral. The "
        "paper gives one count for each method, so we test one SNR; 50 dB has the same counts. "
        "So small a count only just decides: if the risk were shared with further parts, such as "
        "those of the sentence around it, this would be undecided.",
    )


def _divergence() -> Iterator[Finding]:
    often, rarely = Range(above=POINTS), Range(below=POINTS)
    yield Finding(
        "wf-diverges",
        _FIG_6,
        "WF often returns NaN at 5 dB and below, so only there it has no curve.",
        [
            in_fig_6("Trials in which it diverged (%)", diverged, ["wf"], LOW, often),
            in_fig_6("The same at high SNR (%)", diverged, ["wf"], [35], rarely),
        ],
        comment="The paper does not give WF's step cap. Ours is 0.2, which fits its tables. "
        "A cap of 0.4 gives NaNs, but at high SNR too, and makes nearly every Gaussian trial of "
        "Table II an outage. None of the three caps that we tried gives both this and the tables.",
    )
    words = "Trials in which it diverged from the true x, with the cap of 0.4 that gives NaNs (%)"
    yield Finding(
        "cause-of-divergence",
        _FIG_6,
        "The cause of those NaNs is a useless spectral start.",
        [in_fig_6(words, diverged, ["wf-long"], LOW, rarely, init="truth")],
    )


def _insensitivity() -> Finding:
    def loss(average: Callable[..., Measure]) -> Callable[..., Measure]:
        return lambda method, init, **where: (
            average(method, init="random", **where) - average(method, init=init, **where)
        )

    words = "What a random start adds to its "
    by_error = f"{words}MSE, outages included (dB)", loss(error), ["ls-fpp"]
    by_outages = f"{words}outages (points)", loss(outages), ["ls-fpp"]
    others = _inefficient(["wf", "phaselift"])
    return Finding(
        "only-ls-fpp",
        _FIG_6,
        "Of WF, PhaseLift and LS-FPP, only LS-FPP is both insensitive to its start and "
        "statistically efficient here.",
        [
            common.near_bound_on_curves("gaussian", SNRS),
            in_fig_6(*by_error, (0, 5, 10, 20, *HIGH), Range(below=DECIBEL)),
            others,
        ],
        Lenient(
            "SNRs below 20 dB are left out, and the start is judged by outages, not by the MSE.",
            [
                common.near_bound_on_curves("gaussian", common.from_db(20)),
                in_fig_6(*by_outages, (20, *HIGH), Range(below=POINTS)),
                others,
            ],
        ),
    )
