import numpy as np
import pandas as pd
import pytest

from phasepursuit._audit import cells
from phasepursuit._audit.evidence import Evidence
from phasepursuit._audit.verdicts import claim, counted, least, most, resampled


def evidence(trials, **errors):
    """Methods with these mean errors. They share most of their noise, as on common trials."""
    rng = np.random.default_rng(0)
    shared = rng.chisquare(8, trials) / 8
    columns = {"design": "gaussian", "init": "", "trial": np.arange(trials)}
    columns["outage"] = 1.0 * (np.arange(trials) % 10 == 0)
    frames = [
        pd.DataFrame(columns | {"method": name, "mse": mean * shared * rng.normal(1, 0.01, trials)})
        for name, mean in errors.items()
    ]
    return Evidence(pd.concat(frames))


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
    study = evidence(trials, worse=ratio, better=1)
    lead = resampled(study.error("worse") - study.error("better"), trials)
    assert claim("", "", "", lead, above=0).verdict(comparisons=100) == verdict


@pytest.mark.parametrize("extreme", [least, most])
def test_the_interval_of_an_extreme_holds_when_all_parts_tie(extreme):
    rng = np.random.default_rng(0)
    weights = np.vstack([np.ones(100), rng.multinomial(100, [0.01] * 100, 1000)]) / 100
    means = ((weights @ rng.standard_normal((100, 20))).T for _ in range(100))
    found = [resampled(extreme(parts), 100).interval(0.95) for parts in means]
    assert np.mean([low <= 0 <= high for _, low, high in found]) >= 0.9


def test_more_comparisons_need_stronger_evidence():
    finding = claim("", "", "", counted(np.arange(100) < 63), above=50)
    assert [finding.verdict(it) for it in (1, 100)] == ["reproduced", "undecided"]


@pytest.mark.parametrize(
    ("trials", "table", "paper", "verdict"),
    [
        (500, "table1", 0.05, "reproduced"),
        (500, "table1", 1, "not reproduced"),
        (100, "table1", 0.05, "undecided"),
        (100, "table1", 3, "not reproduced"),
        (
            500,
            "table2",
            13,
            "reproduced",
        ),  # outside our own interval, but the paper's count errs too
        (500, "table2", 15.6, "undecided"),
        (500, "table2", 25, "not reproduced"),
    ],
)
def test_a_cell_allows_for_the_error_of_both_sides(trials, table, paper, verdict):
    cell = {"where": {"design": ["gaussian"], "init": ["random"], "method": ["gs"]}, "value": paper}
    published = {"table1": [], "table2": []} | {table: [cell]}
    settings = {"paper_trials": {"tables": 500}, "published": published}
    (finding,) = cells.findings(evidence(trials, gs=1), settings)
    assert finding.verdict(comparisons=100) == verdict
