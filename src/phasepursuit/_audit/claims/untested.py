"""What the paper also says, and why no trial here judges it."""

from collections.abc import Iterator

from phasepursuit._audit.findings import UNTESTED, Finding, Place

_CITED = "It is taken from other papers."
_TIMED = (
    "The paper gives no times, and they depend on the implementation. Ours are not its programs; "
    "the leaderboard draws error against time."
)
_LITERATURE = "It is a statement about the literature."

_REMARK = Place("Section V-B", "paragraph 3")
_SENTENCES = {
    "gs-local-minima": (
        Place("Section I", "paragraph 2"),
        "Alternating methods meet local minima, often even after several starts.",
        "It is background, and names no setting. Table II has GS's outages from one start.",
    ),
    "phaselift-guarantee": (
        Place("Section I", "paragraph 3"),
        "PhaseLift recovers x from about N log N Gaussian measurements, but under noise may miss "
        "rank one.",
        _CITED,
    ),
    "phasecut-faster": (
        Place("Section I", "paragraph 4"),
        "PhaseCut is quicker than PhaseLift.",
        _TIMED,
    ),
    "wf-guarantee": (
        Place("Section I", "paragraph 5"),
        "WF's guarantee needs many random measurements, mainly for the sake of its start.",
        _CITED,
    ),
    "novelty": (
        Place("Section I", "paragraph 6, and Section III-A"),
        "Earlier bounds were partial, or for other models.",
        _LITERATURE,
    ),
    "scoring-designs": (
        Place("Section I", "paragraph 6"),
        "The bounds can help to design an apparatus.",
        "It is a prospect, which the paper does not try.",
    ),
    "uniform-noise": (
        Place("Section II-A", "paragraphs 1 and 3, and the abstract and Section VI"),
        "B-FPP is designed for uniform errors, such as a fine quantiser's.",
        "It is an intention, which the paper never simulates. Our study of quantisation does.",
    ),
    "gaussian-noise": (
        Place("Section II-B", "paragraph 1, and the abstract and Section VI"),
        "LS-FPP is designed for Gaussian errors, for which least squares is maximum likelihood.",
        "It is an intention. The method meets it only while its slacks end at zero, which we test.",
    ),
    "np-hard": (Place("Section II-A", "paragraph 1"), "The problem is NP-hard.", _CITED),
    "step-complexity": (
        Place("Section II-B", "remark 1"),
        "A step costs at most O((N + 2M)^3.5) for B-FPP, and O((N + 3M)^3.5) for LS-FPP.",
        "It is the textbook bound for interior points.",
    ),
    "limit-points": (
        Place("Section II-B", "remark 3"),
        "The iterates have a limit point, which is a KKT point if its slacks are zero.",
        _CITED,
    ),
    "kinship": (
        Place("Section II-B", "remark 4"),
        "FPP is the convex-concave procedure with slacks added.",
        _LITERATURE,
    ),
    "valid-bound": (
        Place("Section III-A", "proof of Claim III.1"),
        "The pseudo-inverse of a singular Fisher matrix bounds the MSE of an unbiased estimator.",
        _CITED,
    ),
    "other-noise": (
        Place("Section III-B", "paragraph 1"),
        "For other smooth noise densities, the bound differs only by a factor.",
        _CITED,
    ),
    "other-dictionaries": (
        Place("Section IV-B", "Remark IV.1"),
        "The sparse methods apply to any known dictionary.",
        "It follows from their programs, and claims no result.",
    ),
    "relaxation-bottleneck": (
        _REMARK,
        "As a start, a relaxation becomes the bottleneck for large N, but is worth it for small N.",
        _TIMED,
    ),
    "lightweight": (_REMARK, "WF and GS always cost less than a relaxation.", _TIMED),
    "complexity": (
        Place("Section VI", "paragraph 1, and Section II-B, paragraph 1"),
        "The FPP methods cost much more than WF.",
        _TIMED,
    ),
}


def findings() -> Iterator[Finding]:
    for name, (place, statement, reason) in _SENTENCES.items():
        yield Finding(name, place, statement, [], kind=UNTESTED, comment=reason)
