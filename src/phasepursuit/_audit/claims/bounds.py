"""What the paper says of its bounds, in Figs. 2 and 7, and of its spectra, in Fig. 8."""

from collections.abc import Iterator
from itertools import pairwise, product

from phasepursuit._audit.claims import common
from phasepursuit._audit.claims.common import FPP, MOST, POSITIVE, SNRS
from phasepursuit._audit.findings import Check, Finding, Lenient, Place, Setting
from phasepursuit._audit.measures import Measure, error, mean, rate
from phasepursuit._audit.verdicts import Range
from phasepursuit._plots.labels import METHODS as NAME

_PANELS = {
    "real": ("mse_db", True),
    "complex": ("mse_db", False),
    "amplitude": ("amplitude_db", False),
    "phase": ("phase_db", False),
}
_OVERSAMPLINGS = (2, 4, 8)
_TONES = Place("Section V-C", "paragraph 1")


def findings() -> Iterator[Finding]:
    yield Finding(
        "bound-attainable",
        Place("Section III-A", "proof of Claim III.1", ("Table I",)),
        "The bound from the pseudo-inverse can often be attained.",
        [common.near_bound_in_tables(common.rows())],
    )
    yield from _falling()
    yield _close_tones()
    yield _spectra()


def _falling() -> Iterator[Finding]:
    def bound(panel: str, oversampling: int, snr: int) -> Measure:
        tally, real = _PANELS[panel]
        return mean(tally, "crb", real=real, oversampling=oversampling, snr_db=snr)

    by_snr = {
        f"{panel}, M = {size}N, {low} to {high} dB": bound(panel, size, low)
        - bound(panel, size, high)
        for panel, size, (low, high) in product(_PANELS, _OVERSAMPLINGS, pairwise(SNRS))
    }
    by_size = {
        f"{panel}, M = {few}N to {many}N, {snr} dB": bound(panel, few, snr)
        - bound(panel, many, snr)
        for panel, (few, many), snr in product(_PANELS, pairwise(_OVERSAMPLINGS), SNRS)
    }
    place = Place("Section V-A", "paragraph 1", ("Fig. 2",))
    setting = Setting("N = 16, Gaussian", ("bounds",))
    for name, statement, parts in (
        ("bound-falls-with-snr", "The CRB falls as the SNR rises.", by_snr),
        ("bound-falls-with-size", "The CRB falls with more measurements.", by_size),
    ):
        check = Check(setting, "Mean fall of the bound (dB)", parts, POSITIVE)
        yield Finding(name, place, statement, [check])


def _close_tones() -> Finding:
    def bound(frequency: float, snr: int) -> Measure:
        return error("crb", "frequency", frequencies=[-frequency, frequency], snr_db=snr)

    check = Check(
        Setting("N = 8, M = 40", ("harmonic-bound",)),
        "The close pair's bound minus the wide pair's (dB)",
        {f"{snr} dB": bound(0.05, snr) - bound(0.15, snr) for snr in SNRS},
        POSITIVE,
    )
    statement = "The CRB is larger for close tones than for wide ones."
    return Finding("close-tones", _TONES.beside("Fig. 7"), statement, [check])


def _spectra() -> Finding:
    setting = Setting("N = 8, M = 16, 30 dB", ("spectra",))
    sparse = [f"sparse-{method}" for method in FPP]
    parts = {NAME[method]: rate("found", method) for method in sparse}
    found = Check(setting, "Trials with a peak at each tone (%)", parts, MOST)
    bounded, squares = (mean("miss_when_found", method, over="found") for method in sparse)
    further = Check(
        setting,
        "Sparse B-FPP's frequency error minus sparse LS-FPP's, where both tones are found (0.001π)",
        {"": bounded - squares},
        Range(above=0),
    )
    return Finding(
        "spectra",
        _TONES.beside("Fig. 8"),
        "Sparse LS-FPP has a peak at each tone, while one of sparse B-FPP's is a little off.",
        [found, further],
        Lenient("The bias belongs to the one draw shown, and need not be typical.", [found]),
    )
