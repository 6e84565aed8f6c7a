"""The choices of ours that could move a verdict. Every statement is judged again under each."""

from dataclasses import dataclass, field

from phasepursuit._audit.measures import Measure, Term


@dataclass(frozen=True)
class Choice:
    words: str = ""
    stand_ins: dict[str, str] = field(default_factory=dict)  # methods of the audit's studies
    where: dict[str, str] = field(default_factory=dict)
    limits: float = 1  # scales the numbers that we put to vague words
    shares_risk: bool = True
    unstated: str = ""  # its name, if the paper may just as well have made this choice

    def applied_to(self, measure: Measure) -> Measure:
        def changed(term: Term) -> Term:
            where = tuple((key, self.where.get(key, value)) for key, value in term.where)
            return term._replace(method=self.stand_ins.get(term.method, term.method), where=where)

        return Measure(tuple(map(changed, measure.terms)))


OURS = Choice()
OTHERS = (
    # 30 was picked after seeing that it fits Table II, so it never rescues a strict verdict.
    Choice("λ = 30 for LS-FPP", {"ls-fpp": "ls-fpp-30"}, unstated="λ"),
    Choice("a new A and x in each trial", where={"fixed": "[]"}, unstated="the draw"),
    Choice("B-FPP's program as printed", {"b-fpp": "b-fpp-printed"}),
    Choice("WF's step scaled to the design", {"wf": "wf-scaled"}),
    Choice("WF's step capped at 0.4", {"wf": "wf-long"}),
    Choice("our limits halved", limits=0.5),
    Choice("our limits doubled", limits=2),
    Choice("a risk of 5% for each row", shares_risk=False),
)
