import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from phasepursuit._audit import planning
from phasepursuit._methods.registry import GENERAL as METHODS
from phasepursuit._studies.config.reading import ConfigError
from phasepursuit._studies.plan import Plan
from phasepursuit._studies.stages import ranking


def contest(**errors_db):
    """Scores on 60 trials of very unequal difficulty, at these levels above the bound."""
    rng = np.random.default_rng(0)
    bound, frames = 10 ** rng.uniform(-5, 0, 60), []
    for method, level in ({"crb": None} | errors_db).items():
        above = 0 if level is None else level + rng.normal(0, 0.5, 60)
        columns = {"method": method, "init": "", "trial": range(60), "snr_db": 10.0}
        frames.append(pd.DataFrame(columns | {"mse": bound * 10 ** (above / 10)}))
    return pd.concat(frames, ignore_index=True), {"metric": "mse", "swept": "snr_db"}


def test_equals_tie_and_a_decibel_is_told_apart():
    table = ranking.rank({"one": contest(worse=1, first=0, second=0)})
    for _, rows in table.set_index("method").groupby(["contest", "at"]):
        places = rows.loc[["first", "second", "worse"], ["best_place", "worst_place"]]
        assert places.to_numpy().tolist() == [[1, 2], [1, 2], [3, 3]]
        assert rows["tied_with"].to_dict() == {"first": "second", "second": "first", "worse": ""}
    worse = table.query("contest == 'one' and method == 'worse'").iloc[0]
    assert worse["low"] < 1 < worse["high"] < 1.3


def test_equals_are_rarely_told_apart_and_a_trifle_never():
    rng = np.random.default_rng(1)
    parted = [ranking.beats(rng.normal(size=(40, 15)), 0) for _ in range(400)]
    assert 0.01 < np.mean([it[0].any() or it[:, 0].any() for it in parted]) < 0.07
    assert not ranking.beats(np.tile([0, 0.05], (40, 1)), 0.1).any()


@pytest.fixture
def plan_board(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def plan(**config):
        plan = Plan(config, root / "config")
        planning.add_ranking(plan)
        planning.add_pages(plan)
        return plan

    return plan


def test_every_general_method_runs_from_one_start(plan_board):
    for study in (it for it in plan_board().studies.values() if it.group == "leaderboard"):
        runs = {it.columns["method"]: it.run.settings for it in study.series if it.run}
        assert runs.keys() == {it for it in METHODS if not it.startswith("sparse")}
        others = {name for name, it in runs.items() if it["init"] != "optimal-spectral"}
        assert others == {"auto", "phaselift", "phasecut"}
        assert len({it["options"]["max_iter"] for it in runs.values()}) == 1


def test_the_example_in_the_docs_adds_only_its_own_solves(plan_board, root):
    page = (root / "docs/leaderboard.md").read_text(encoding="utf-8")
    Path("mine").mkdir()
    for language, name in (("python", "mine.py"), ("yaml", "mine.yaml")):
        Path("mine", name).write_text(re.search(f"```{language}\n(.*?)```", page, re.S)[1])
    before, after = (
        {(it["stage"], path, it["digest"]) for path, (_, it) in plan.jobs.items()}
        for plan in (plan_board(), plan_board(methods="mine/mine.yaml"))
    )
    new = [path for stage, path, _ in after - before if path.endswith(".npz")]
    assert len(new) == 7
    assert all(re.search("/my-flow-.*_optimal-spectral/", path) for path in new)


def test_an_entrant_cannot_take_a_name_that_is_there(plan_board):
    Path("mine.yaml").write_text("taf: {method: wf}")
    with pytest.raises(ConfigError, match="has this name already"):
        plan_board(methods="mine.yaml")


def test_the_page_has_a_switch_for_each_curve_and_says_where_auto_loses(
    root, tmp_path, build, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path("config/leaderboard").mkdir(parents=True)
    Path("config/leaderboard/contest.yaml").write_text(
        "{length: 4, measurements: 24, trials: 12, sweep: {snr_db: [20, 30]},"
        " outputs: {white: {kind: curves}},"
        " methods: {auto: {}, <oracle>: {method: wf, init: truth, options: {max_iter: 1}}}}"
    )
    plan = Plan({}, tmp_path / "config")
    planning.add_ranking(plan)
    planning.add_pages(plan)
    page = build(plan, planning.LEADERBOARD).read_text(encoding="utf-8")
    switches = re.findall('id="pick-(.*?)"', page)
    assert len(switches) == 2
    assert all(f'<g class="{it}"' in page for it in switches)
    assert "White, snr_db = 20: behind 1 of the others" in page
    assert "<oracle>" not in page
    assert "Overall: &lt;oracle&gt; wins." in page
    assert "<title>The leaderboard" in page
