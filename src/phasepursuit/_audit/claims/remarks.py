"""Measurements of our own, which explain a verdict but have none."""

from collections.abc import Iterator

from phasepursuit._audit.claims import common
from phasepursuit._audit.claims.against_snr import HIGH, LOW, diverged, in_fig_6, over_bound
from phasepursuit._audit.claims.common import DESIGNS, TABLES
from phasepursuit._audit.claims.tables import SPECTRAL_MATRIX
from phasepursuit._audit.findings import REMARK, Check, Finding, Place
from phasepursuit._audit.measures import Measure, clean_error, mean, outages

_CAPS = {"wf": 0.2, "wf-medium": 0.3, "wf-long": 0.4}
_TABLES = TABLES._replace(printed=False)


def _remark(name: str, figure: str, statement: str, *checks: Check) -> Finding:
    return Finding(name, Place("Section V-B", "", (figure,)), statement, [*checks], kind=REMARK)


def _clean_over_bound(method: str, **where: object) -> Measure:
    return clean_error(method, **where) - clean_error("crb", **where)


def findings() -> Iterator[Finding]:
    gaussian = common.rows(["gaussian"])
    scaled = [
        Check(
            _TABLES,
            f"WF's {words}",
            {
                name: average("wf-scaled", **at) - average("ls-fpp", **at)
                for name, at in gaussian.items()
            },
        )
        for words, average in (
            ("MSE minus LS-FPP's, outages removed (dB)", clean_error),
            ("outages minus LS-FPP's (points)", outages),
        )
    ]
    yield _remark("scaled-step", "Table I", "WF with its step scaled to the design.", *scaled)

    angles = {name: mean("angle", "spectral", design=design) for design, name in DESIGNS.items()}
    check = Check(SPECTRAL_MATRIX, "Its mean angle from x (degrees)", angles)
    yield _remark("start-by-design", "Fig. 3", "The spectral start with each design.", check)

    in_table = {
        f"cap {cap}, {name}": outages(method, design=design, init="spectral")
        for method, cap in _CAPS.items()
        for design, name in DESIGNS.items()
    }
    yield _remark(
        "step-caps",
        "Fig. 6",
        "WF under three caps on its step.",
        Check(_TABLES, "Its outages in Table II, from the spectral start (%)", in_table),
        *(
            in_fig_6(
                f"Trials that diverged with a cap of {cap} (%)", diverged, [method], (*LOW, 35)
            )
            for method, cap in _CAPS.items()
        ),
    )
    snrs = (20, 25, 30, *HIGH)
    yield _remark(
        "ls-fpp-outages",
        "Fig. 6",
        "LS-FPP's own rare outages, and its error without them.",
        in_fig_6("Outages (%)", outages, ["ls-fpp"], snrs),
        in_fig_6("MSE over the bound, outages removed (dB)", _clean_over_bound, ["ls-fpp"], snrs),
    )
    check = in_fig_6("Outages (%)", outages, ["wf", "gs"], HIGH, init="random")
    yield _remark("random-start-outages", "Fig. 6", "WF and GS from a random start.", check)

    words = "Its MSE over the bound, outages included (dB)"
    check = in_fig_6(words, over_bound, ["wf"], HIGH, init="truth")
    yield _remark("wf-from-truth", "Fig. 6", "WF from the true x, which it can still leave.", check)
