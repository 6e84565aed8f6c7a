"""The rules, on made-up trials whose answers are known."""

import numpy as np
import pytest
from scipy import stats

from phasepursuit._audit import evidence, table, tallies, verdicts
from phasepursuit._audit.evidence import Estimate, Evidence, MissingRunError
from phasepursuit._audit.findings import REMARK, Check, Finding, Lenient, Place, Setting
from phasepursuit._audit.judging import Judge
from phasepursuit._audit.measures import clean_error, error, mean_of, outages
from phasepursuit._audit.tallies import Run
from phasepursuit._audit.verdicts import Agrees, Never, Range

STRICT = 0.05 / 100
AHEAD = Range(above=0)
SETTING = Setting("", ("study",), printed=True)


def run(method, errors, outage=None):
    outage = np.zeros(errors.size) if outage is None else outage
    sums = {"outage": outage, "clean_mse": errors * (1 - outage), "outage_mse": errors * outage}
    return Run(method, "", {}, sums | {"clean_mse_squared": sums["clean_mse"] ** 2})


def evidence_of(trials, *runs):
    return Evidence(tallies.condense("study", runs, trials))


def with_errors(trials, **means):
    """Methods with these mean errors. They share most of their noise, as on common trials."""
    rng = np.random.default_rng(0)
    shared = rng.chisquare(8, trials) / 8
    errors = {name: mean * shared * rng.normal(1, 0.01, trials) for name, mean in means.items()}
    return evidence_of(
        trials, *(run(name.replace("_", "-"), each) for name, each in errors.items())
    )


def leads(*others, criterion=AHEAD):
    parts = {name: clean_error(name) - clean_error("ls-fpp") for name in others}
    return [Check(SETTING, "", parts, criterion)]


def judged(given, checks, published=None, **more):
    finding = Finding("", Place(""), "", checks, **more)
    return table.judged([finding], Judge(given, [finding] * 100), published or {}).findings.iloc[0]


def test_blocks_give_the_interval_that_the_trials_themselves_do():
    rng = np.random.default_rng(1)
    first = rng.chisquare(4, 3000)
    second, outage = first * rng.uniform(1, 2, 3000), 1 * (rng.random(3000) < 0.2)
    given = evidence_of(3000, run("first", first, outage), run("second", second))
    ours = given.estimate(error("second") - clean_error("first"), ("study",)).interval(0.05)

    def lead(first, second, outage):
        return 10 * np.log10(second.mean() / first[outage == 0].mean())

    ends = stats.bootstrap((first, second, outage), lead, paired=True, n_resamples=999, rng=0)
    assert ours.value == pytest.approx(lead(first, second, outage))
    assert ours[1:] == pytest.approx(ends.confidence_interval, abs=(ours.high - ours.low) / 8)
    both = mean_of([outages("first"), outages("second")])
    assert given.estimate(both, ("study",)).value == pytest.approx(50 * outage.mean())


def test_rates_with_no_event_still_have_an_interval():
    given = evidence_of(200, run("first", np.ones(200)), run("second", np.ones(200)))
    alone, apart = outages("first"), outages("first") - outages("second")
    assert given.estimate(alone, ("study",)).interval(0.05).high == pytest.approx(1.83, abs=0.01)
    assert given.estimate(apart, ("study",)).interval(0.05).high > 0.9


def test_a_measure_that_no_study_holds_is_an_error():
    with pytest.raises(MissingRunError, match="absent"):
        judged(with_errors(50, ls_fpp=1), leads("absent"))


@pytest.mark.parametrize(
    ("trials", "ratio", "verdict"),
    [
        (500, 1.01, "reproduced"),  # only a paired comparison sees so small a lead
        (500, 0.99, "not reproduced"),
        (500, 1, "undecided"),
        (5, 2, "undecided"),
    ],
)
def test_a_claim_is_judged_by_its_interval(trials, ratio, verdict):
    assert judged(with_errors(trials, wf=ratio, ls_fpp=1), leads("wf"))["verdict"] == verdict


def test_too_few_trials_give_no_interval():
    row = judged(with_errors(5, wf=2, ls_fpp=1), leads("wf"))
    assert (round(row["value"]), np.isnan(row["low"])) == (3, True)


def test_the_lenient_verdict_stands_beside_the_strict_one():
    ties = Lenient("Ties count.", leads("wf", criterion=Range(above=-0.1)))
    row = judged(with_errors(500, wf=0.99, ls_fpp=1), leads("wf"), lenient=ties)
    assert (row["verdict"], row["lenient_verdict"]) == ("not reproduced", "reproduced")


def test_one_failing_part_fails_the_sentence_and_is_named():
    row = judged(with_errors(500, far=10, near=0.9, ls_fpp=1), leads("far", "near"))
    assert row["verdict"] == "not reproduced"
    assert row["value"] == pytest.approx(10 * np.log10(0.9), abs=0.02)
    assert row["detail"] == "Of 2 parts, 1 fails and 1 holds. The value is that of: near."


def test_many_tied_parts_rarely_refute_a_claim():
    values = np.random.default_rng(0).standard_normal((60, 20))
    refuted = [
        "not reproduced"
        in [verdicts.of_part(AHEAD, Estimate(value, (1, 1), 100, ""), 0.05, 20) for value in parts]
        for parts in values
    ]
    assert np.mean(refuted) <= 0.1  # 0.4 if each part took the whole risk


@pytest.mark.parametrize(
    ("at_10", "at_30", "strict", "lenient"),
    [
        (1, 1.5, "reproduced", "reproduced"),
        (1, 3, "depends on λ", "reproduced"),
        (3, 1, "not reproduced", "depends on λ"),  # a value picked afterwards rescues nothing
    ],
)
def test_what_the_paper_leaves_open_never_rescues_a_strict_verdict(at_10, at_30, strict, lenient):
    row = judged(with_errors(500, wf=2, ls_fpp=at_10, ls_fpp_30=at_30), leads("wf"))
    assert (row["verdict"], row["lenient_verdict"]) == (strict, lenient)
    assert ("With λ = 30" in row["moved_by"]) == (strict != "reproduced")


def test_a_verdict_that_turns_on_our_limit_says_so():
    row = judged(with_errors(500, wf=1.4, ls_fpp=1), leads("wf", criterion=Range(above=1)))
    assert row["verdict"] == "reproduced"
    assert row["moved_by"] == "With our limits doubled: not reproduced."


@pytest.mark.parametrize(("wf", "words"), [(-9, "pass the parts"), (-11, "contradict its text")])
def test_each_check_is_tried_on_the_papers_own_numbers(wf, words):
    cells = [
        {"where": {"method": [name]}, "value": value}
        for name, value in {"wf": wf, "ls-fpp": -10}.items()
    ]
    row = judged(with_errors(50, wf=2, ls_fpp=1), leads("wf"), {"table1": cells})
    assert words in row["own_tables"]
    assert row["verdict"] == "reproduced"
    assert np.isnan(evidence.printed(error("wf"), {"table1": cells}))  # it has no outages


def test_a_remark_has_a_measure_and_no_verdict():
    row = judged(with_errors(50, wf=2, ls_fpp=1), leads("wf"), kind=REMARK)
    assert (row["verdict"], round(row["value"])) == ("not judged", 3)


def rate(hits, trials):
    return Estimate(100 * hits / trials, (1, 1), trials, "", hits)


def test_more_comparisons_need_stronger_evidence():
    found = [verdicts.of_part(Range(above=50), rate(63, 100), risk) for risk in (0.05, STRICT)]
    assert found == ["reproduced", "undecided"]


def test_one_counterexample_refutes_a_proposition():
    found = [verdicts.of_part(Never(), rate(hits, 300), STRICT) for hits in (0, 1)]
    assert found == ["reproduced", "not reproduced"]


@pytest.mark.parametrize(
    ("ours", "trials", "printed", "verdict"),
    [
        (3, 200, (1.5, 2), "reproduced"),
        (60, 4000, (1.5, 2), "reproduced"),
        (0, 4000, (1.5, 2), "not reproduced"),
        (30, 200, (1.5, 2), "not reproduced"),
        (20, 200, (14,), "reproduced"),  # outside our own interval, but the paper's count errs too
        (20, 200, (18,), "undecided"),
        (1, 50, (1.5, 2), "undecided"),
    ],
)
def test_a_printed_count_gets_a_two_sample_test(ours, trials, printed, verdict):
    assert verdicts.of_part(Agrees(printed, 200), rate(ours, trials), STRICT) == verdict


@pytest.mark.parametrize(
    ("trials", "printed", "verdict"),
    [
        (500, 0.05, "reproduced"),
        (500, 1, "not reproduced"),
        (100, 0.05, "undecided"),
        (100, 3, "not reproduced"),
    ],
)
def test_a_printed_mean_allows_for_the_error_of_both_sides(trials, printed, verdict):
    ours = with_errors(trials, gs=1).estimate(clean_error("gs"), ("study",))
    assert verdicts.of_part(Agrees((printed,), 500), ours, STRICT) == verdict
