"""The paper's own studies, end to end at two trials."""

from pathlib import Path

import pandas as pd
import pytest

from phasepursuit._audit import table
from phasepursuit._audit.planning import AUDIT, add_audit
from phasepursuit._studies.plan import Plan

pytestmark = pytest.mark.xdist_group("paper")


@pytest.fixture(scope="module")
def plan(root):
    plan = Plan({"trials": 2}, root / "config")
    add_audit(plan)
    return plan


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("paper")


@pytest.fixture(autouse=True)
def in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def needed(plan, target):
    return {target}.union(*(needed(plan, path) for path in plan.jobs[target][0]))


@pytest.mark.parametrize("number", range(1, 9))
def test_each_figure_builds_with_the_columns_of_its_reference(plan, build, root, number):
    figure = build(plan, f"figures/fig{number}.pdf")
    assert figure.read_bytes().startswith(b"%PDF")
    kept = pd.read_csv(root / f"figures/reference/fig{number}.csv")
    assert list(pd.read_csv(figure.with_suffix(".csv"))) == [*kept, "note"]


@pytest.mark.parametrize(("number", "cells"), [(1, 28), (2, 24)])
def test_each_table_has_every_cell_beside_the_papers(plan, build, number, cells):
    summary = pd.read_csv(build(plan, f"figures/table{number}.tex").with_suffix(".csv"))
    assert list(summary) == ["design", "init", "method", "value", "low", "high", "paper", "note"]
    assert len(summary.dropna(subset=["design", "init", "paper"])) == cells


def test_a_quick_look_decides_nothing_in_the_audit(plan, build):
    inputs, recipe = plan.jobs[AUDIT]
    for path in inputs:
        build(plan, path)
    findings = table.audit(recipe["settings"])
    assert findings["source"].str.startswith("Table").sum() == 28 + 24 + 8
    assert set(findings["verdict"]) == {"undecided"}


def test_a_figure_needs_only_its_own_trials(plan):
    folders = {Path(it).parts[1:3] for it in needed(plan, "figures/fig5.pdf") if ".npz" in it}
    assert folders == {("snr", "masked-fourier")}


def test_histograms_and_tables_share_their_solves(plan):
    fig3, fig4, table1, table2 = (
        {it for it in needed(plan, f"figures/{name}.csv") if "estimates" in it}
        for name in ("fig3", "fig4", "table1", "table2")
    )
    assert fig3 | fig4 == table1 == table2
