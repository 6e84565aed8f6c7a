"""One small project is built once. Each test edits it, asks what would run, and restores it."""

import os
import shutil
import time

import numpy as np
import pytest

from phasepursuit._studies import provenance

pytestmark = pytest.mark.xdist_group("rebuilds")

FIRST = """
length: 4
measurements: 24
snr_db: 30
trials: 2
batch_size: 2
methods:
  phaselift:
  start: {function: start.py:solve, init: [spectral, phaselift]}
outputs:
  first: {kind: table}
"""
SECOND = """
length: 4
measurements: 24
sweep: {snr_db: [10, 20]}
trials: 2
outputs:
  second: {kind: curves}
"""

NEW_CONSTANT = "import numpy as np\n", "import numpy as np\nNEW = 1\n"
METHODS = "src/phasepursuit/_methods"
AFTER_FIRST = {"results/first/scores/first.csv", "figures/first.csv", "figures/first.tex"}


def estimates(*runs, batch="0000-0001"):
    return {f"results/first/all/estimates/{run}/{batch}.npz" for run in runs}


@pytest.fixture(scope="module")
def project(new_project):
    project = new_project(own_source=True, first=FIRST, second=SECOND)
    (project.folder / "config/paper/start.py").write_text("def solve(A, y, x0): return x0")
    project.log = project.snakemake("reference", "all")
    return project


def test_a_finished_build_is_current_and_verifies(project):
    assert "All 2 summaries match" in project.snakemake("verify")
    assert b"/FontFile2" in (project.folder / "figures/second.pdf").read_bytes()


def test_a_kept_picture_has_its_true_colours_and_is_redrawn_with_no_solve(project):
    picture = project.folder / "figures/reference/second.png"
    assert picture.read_bytes() == (project.folder / "figures/second.png").read_bytes()
    picture.unlink()
    assert "Jobs to run: 1 redraw." in project.snakemake("redraw")
    chain = provenance.trace(picture)
    assert (len(chain.records), chain.problems) == (2, [])


def test_a_build_prints_its_progress_and_where_the_results_are(project):
    lines = project.log.splitlines()
    assert len(lines) < 20
    assert any("jobs done" in line for line in lines)
    assert any("compiling phaselift" in line for line in lines) or "NUMBA_CACHE_DIR" in os.environ
    assert lines[-2].endswith("Results: figures/")
    assert lines[-1] == "They are the full results, not a quick look."


def test_editing_a_solver_reruns_it_and_those_started_from_it(project):
    with project.edited(f"{METHODS}/baselines/phaselift.py", *NEW_CONSTANT):
        assert project.would_rebuild() == estimates("phaselift", "start_phaselift") | AFTER_FIRST


def test_editing_the_style_or_an_unused_solver_reruns_no_solve(project):
    style = project.edited("src/phasepursuit/_plots/style.py", "3.5", "3.4")
    with style, project.edited(f"{METHODS}/fpp/b_fpp.py", *NEW_CONSTANT):
        assert project.would_rebuild() == {"figures/second.pdf"}


def test_changing_a_setting_reruns_only_its_study(project):
    with project.edited("config/paper/second.yaml", "24", "28"):
        stages = {f"results/second/all/{it}/0000-0001.npz" for it in ("trials", "bounds")}
        stages |= {"results/second/scores/second.csv", "figures/second.csv", "figures/second.pdf"}
        assert project.would_rebuild() == stages


def test_more_trials_keep_finished_batches(project):
    new = estimates("phaselift", "start_spectral", "start_phaselift", batch="0002-0003")
    new |= {f"results/first/all/{it}/0002-0003.npz" for it in ("trials", "bounds")}
    assert project.would_rebuild("figures/first.tex", "--config", "trials=4") == new | AFTER_FIRST


def test_adding_a_method_runs_only_its_own_jobs(project):
    with project.edited("config/paper/first.yaml", "methods:", "methods:\n  wf:"):
        assert project.would_rebuild() == estimates("wf") | AFTER_FIRST


@pytest.mark.parametrize("lost", ["results", ".snakemake"])
def test_a_stale_figure_is_noticed_when_what_came_before_is_gone(project, lost):
    folder, aside = project.folder / lost, project.folder / "aside"
    folder.rename(aside)
    try:
        with project.edited("src/phasepursuit/_starts/starts.py", *NEW_CONSTANT):
            assert project.would_rebuild("figures/first.tex") >= AFTER_FIRST
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        aside.rename(folder)


def files_of(project):
    names = "results", "figures", "workflow", "src", "config"
    return [path for name in names for path in sorted((project.folder / name).rglob("*"))]


@pytest.mark.parametrize("folders", [["results", "figures"], ["figures"]])
def test_a_copy_into_another_checkout_reruns_nothing(project, new_project, folders):
    other = new_project(first=FIRST, second=SECOND)
    shutil.copy(project.folder / "config/paper/start.py", other.folder / "config/paper")
    for name in reversed(folders):  # so that inputs are newer than what was made from them
        shutil.copytree(project.folder / name, other.folder / name, copy_function=shutil.copy)
    text = other.snakemake()
    assert "Nothing to be done" in text
    assert "not a quick look" in text


@pytest.mark.parametrize("order", [1, -1])
def test_times_rerun_nothing(project, order):
    for place, path in enumerate(files_of(project)):
        os.utime(path, (time.time() - 5000 + order * place,) * 2)
    os.utime(project.folder / "workflow/scripts/solve.py")
    assert project.would_rebuild() == set()


def test_comments_and_docstrings_rerun_nothing(project):
    with (
        project.edited("workflow/scripts/solve.py", "with ", "# A comment.\nwith "),
        project.edited("workflow/rules/solve.smk", '"""Run', '"""Do run'),
        project.edited(
            f"{METHODS}/baselines/phaselift.py", '"""Least', '# A comment.\n"""The least'
        ),
        project.edited("config/paper/first.yaml", "length", "# A comment.\nlength"),
    ):
        assert project.would_rebuild() == set()


def test_a_change_to_a_script_reruns_its_jobs(project):
    with project.edited("workflow/scripts/figure.py", "with ", "NEW = 1\nwith "):
        assert project.would_rebuild() == {"figures/second.pdf"}


def test_a_forced_rule_reruns_what_follows_it(project):
    expected = estimates("phaselift", "start_spectral", "start_phaselift") | AFTER_FIRST
    assert project.would_rebuild("all", "--forcerun", "solve") == expected


@pytest.mark.parametrize(
    ("name", "rebuilt"),
    [
        ("figures/second.csv", {"figures/second.csv", "figures/second.pdf"}),
        ("figures/second.png", {"figures/second.pdf"}),
        ("figures/first.html", {"figures/first.tex"}),
        (*estimates("phaselift"), estimates("phaselift") | AFTER_FIRST),
    ],
)
def test_any_output_edited_by_hand_is_built_again(project, name, rebuilt):
    path = project.folder / name
    before = path.read_bytes()
    if path.suffix == ".npz":
        arrays = dict(np.load(path))
        np.savez(path, **arrays | {"x": 2 * arrays["x"]})
    else:
        path.write_bytes(before + b"\n")
    try:
        assert project.would_rebuild() == rebuilt
    finally:
        path.write_bytes(before)


def test_a_mistyped_key_stops_the_build_before_any_job(project):
    text = project.snakemake("--config", "trails=5", succeeds=False)
    assert "trails: unknown key. Did you mean 'trials'?" in text
    assert "Traceback" not in text
    assert "rule " not in text


def test_verify_names_each_number_that_a_slight_fault_moves(project):
    # Last, as it leaves the project's results wrong.
    solver = project.edited(f"{METHODS}/baselines/phaselift.py", "np.sqrt(", "1.002 * np.sqrt(")
    fisher = "src/phasepursuit/_fit/fisher.py"
    with solver, project.edited(fisher, "= self._root / sizes", "= 1.0005 * self._root / sizes"):
        text = project.snakemake("verify", succeeds=False)
    assert "figures/first.csv: init=spectral method=phaselift: value moved from" in text
    assert "figures/second.csv: method=crb snr_db=20 metric=mse: value moved from" in text
    assert "init=spectral method=start" not in text
