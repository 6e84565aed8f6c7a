"""Give each finding its strict and its lenient verdict, and see which choices move them."""

from collections.abc import Iterable
from typing import NamedTuple

from phasepursuit._audit import choices, verdicts
from phasepursuit._audit.choices import Choice
from phasepursuit._audit.evidence import Estimate, Evidence, MissingRunError
from phasepursuit._audit.findings import CELL, CLAIM, Check, Finding
from phasepursuit._audit.measures import Measure
from phasepursuit._audit.verdicts import DEPENDS, NOT_REPRODUCED, REPRODUCED, RISK, Range


class Part(NamedTuple):
    check: Check
    name: str
    estimate: Estimate
    verdict: str


class Verdicts(NamedTuple):
    strict: str
    lenient: str


class Judge:
    def __init__(self, evidence: Evidence, findings: Iterable[Finding]) -> None:
        self._evidence = evidence
        sampled = sum(finding.kind in (CLAIM, CELL) for finding in findings)
        self._risk = RISK / max(sampled, 1)  # Bonferroni's share

    def parts(self, checks: list[Check], choice: Choice = choices.OURS) -> list[Part]:
        risk = self._risk if choice.shares_risk else RISK
        count, judged = sum(len(check.parts) for check in checks), []
        for check in checks:
            criterion = check.criterion
            if isinstance(criterion, Range):
                criterion = criterion.scaled(choice.limits)
            for name, measure in check.parts.items():
                estimate = self._estimate(measure, check.setting.studies, choice)
                verdict = verdicts.of_part(criterion, estimate, risk, count)
                judged.append(Part(check, name, estimate, verdict))
        return judged

    def verdicts(self, finding: Finding) -> tuple[Verdicts, dict[str, dict[str, str]]]:
        """Its verdicts, and by choice and then by reading, those that would be different."""
        ours = self._under(choices.OURS, finding)
        strict, lenient = ours
        moved = {}
        for choice in choices.OTHERS:
            other = self._under(choice, finding)
            readings = zip(Verdicts._fields, ours, other, strict=True)
            if changed := {reading: new for reading, old, new in readings if new != old}:
                moved[choice.words] = changed
            # What the paper leaves open can undo a strict verdict, or rescue a lenient one.
            if choice.unstated and (ours.strict, other.strict) == (REPRODUCED, NOT_REPRODUCED):
                strict = f"{DEPENDS} {choice.unstated}"
            if choice.unstated and (ours.lenient, other.lenient) == (NOT_REPRODUCED, REPRODUCED):
                lenient = f"{DEPENDS} {choice.unstated}"
        return Verdicts(strict, lenient), moved

    def _whole(self, checks: list[Check], choice: Choice) -> str:
        return verdicts.of_whole(part.verdict for part in self.parts(checks, choice))

    def _under(self, choice: Choice, finding: Finding) -> Verdicts:
        strict = self._whole(finding.strict, choice)
        lenient = self._whole(finding.lenient.checks, choice) if finding.lenient else strict
        return Verdicts(strict, lenient)

    def _estimate(self, measure: Measure, studies: tuple[str, ...], choice: Choice) -> Estimate:
        try:
            return self._evidence.estimate(choice.applied_to(measure), studies)
        except MissingRunError:  # a choice is tried on the parts for which it was run
            return self._evidence.estimate(measure, studies)
