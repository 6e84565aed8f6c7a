"""The paper's statements of mathematics. Trials can refute them, but prove nothing."""

from collections.abc import Iterator
from functools import partial

from phasepursuit._audit.algebra import ENOUGH, FEW, LENGTH
from phasepursuit._audit.claims import common
from phasepursuit._audit.claims.common import DESIGNS, TABLES
from phasepursuit._audit.claims.pursuit import PURSUIT
from phasepursuit._audit.findings import PROPOSITION, Check, Finding, Lenient, Place, Setting
from phasepursuit._audit.measures import rate
from phasepursuit._audit.verdicts import Never

_proposition = partial(Finding, kind=PROPOSITION)

_ALGEBRA = Setting(f"N = {LENGTH}, random x", ("algebra",))
_DESIGNS = {LENGTH: "A = I, and a zero in x", FEW: f"M = {FEW}", ENOUGH: f"M = {ENOUGH}"}
_WRONG = "Draws in which the formula differs from numerical derivatives (%)"
_RANK = "Draws with another rank or null space (%)"
_GENERIC = "The design is generic, with M ≥ 2N − 1."


def findings() -> Iterator[Finding]:
    yield from _pursuit()
    yield from _formulas()
    yield from _properties()


def _never(words: str, fault: str, *sizes: int) -> Check:
    parts = {_DESIGNS[size]: rate(fault, "crb", measurements=size) for size in sizes or [ENOUGH]}
    return Check(_ALGEBRA, words, parts, Never())


def _pursuit() -> Iterator[Finding]:
    def infeasible(method: str) -> Check:
        where = {name: {"design": design, "init": "spectral"} for design, name in DESIGNS.items()}
        parts = {name: rate("failed", method, **each) for name, each in where.items()}
        return Check(TABLES, "Trials in which the program has no solution (%)", parts, Never())

    place = Place("Section II-A", "paragraph 2")
    yield _proposition(
        "slacks-restore-feasibility",
        place,
        "The slacks make B-FPP's convex program feasible.",
        [infeasible("b-fpp-printed")],
        Lenient("The slack also serves the upper constraint, as in ours.", [infeasible("b-fpp")]),
        comment="As printed, there is no solution once any yᵢ + ε is negative.",
    )
    rises = {name: rate("cost_rose", "b-fpp", **row) for name, row in common.rows().items()}
    check = Check(PURSUIT, "Trials in which it rose (%)", rises, Never())
    yield _proposition("cost-never-rises", place, "B-FPP's cost never rises.", [check])


def _formulas() -> Iterator[Finding]:
    for name, section, spot, subject in (
        ("complex", "Section III-A", "Claim III.1", "a complex x"),
        ("real", "Section III-A", "Claim III.2", "a real x"),
        ("tones", "Section IV-C", "Theorem IV.1", "a sum of tones"),
    ):
        statement = f"The Fisher matrix of {subject} is as given."
        check = _never(_WRONG, f"{name}_wrong")
        yield _proposition(f"fisher-{name}", Place(section, spot), statement, [check])
    formulas = [
        _never(_WRONG, "polar_wrong"),
        _never("Draws in which a closed form differs from its block of F† (%)", "blocks_wrong"),
    ]
    singular = "Draws in which the phase block, which the theorem inverts, is singular (%)"
    yield _proposition(
        "fisher-polar",
        Place("Section III-B", "Theorem III.1"),
        "The Fisher matrix of amplitude and phase, and their closed-form bounds, are as given.",
        [*formulas, _never(singular, "phase_block_singular")],
        Lenient("That inverse is a pseudo-inverse, as in Appendix A.", formulas),
        comment="We take the blocks from 4GGᵀ/σ². The appendix's have slips of sign and factor.",
    )


def _properties() -> Iterator[Finding]:
    full_rank = "Whenever A has full rank, the Fisher matrix of"
    for number, name, statement in (
        (1, "polar", "amplitude and phase lacks one rank, that of a common shift of phase."),
        (2, "complex", "a complex x lacks one rank, that of the direction jx."),
    ):
        yield _proposition(
            f"rank-{name}",
            Place("Section III-C", f"Proposition III.{number}"),
            f"{full_rank} {statement}",
            [_never(_RANK, f"{name}_rank", FEW, ENOUGH)],
            Lenient(_GENERIC, [_never(_RANK, f"{name}_rank")]),
            comment="Its rank is at most M, so it lacks more when M is below 2N − 1.",
        )
    yield _proposition(
        "rank-real",
        Place("Section III-C", "Proposition III.3"),
        f"{full_rank} a real x is nonsingular.",
        [_never(_RANK, "real_rank", LENGTH, FEW, ENOUGH)],
        Lenient(
            "The design is generic, as in the proof.", [_never(_RANK, "real_rank", FEW, ENOUGH)]
        ),
    )
    grew = "Draws in which it grew in some direction (%)"
    yield _proposition(
        "bound-never-grows",
        Place("Section III-C", "Proposition III.4", ("Fig. 2",)),
        "One more measurement never raises the CRB.",
        [_never(grew, "bound_grew", FEW, ENOUGH)],
        Lenient(_GENERIC, [_never(grew, "bound_grew")]),
        comment="A pseudo-inverse grows when the rank does.",
    )
    yield _proposition(
        "rank-tones",
        Place("Section IV-C", "last paragraph"),
        "The Fisher matrix of a sum of tones lacks one rank.",
        [_never(_RANK, "tones_rank")],
    )
