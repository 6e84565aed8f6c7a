"""Records name the commit, and the files in figures/reference/ have records of their own."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from phasepursuit._cli.main import main
from phasepursuit._studies import artifacts, job, kept, packages, provenance
from phasepursuit._studies.staleness import Staleness

SUMMARY, TABLE = "figures/extra/mine-table.csv", "figures/extra/mine-table.md"


def test_every_kept_file_is_as_its_record_says(root):
    """If not, it was put there by hand, and not by `snakemake reference` or `snakemake redraw`."""
    folder = root / kept.FOLDER
    files = [path for path in folder.rglob("*.*") if path.parent.name != "records"]
    assert {artifacts.record_path(path) for path in files} == {*folder.rglob("records/*")}
    assert [problem for path in files for problem in provenance.trace(path).problems] == []


def test_a_kept_file_is_explained_and_checked_without_results(plan_study, build, capsys):
    build(plan_study(), TABLE)
    kept.keep(SUMMARY)
    kept.keep(TABLE)
    shutil.rmtree("results")
    assert kept.kept_path(TABLE).read_bytes() == Path(TABLE).read_bytes()
    assert main(["inspect", str(kept.kept_path(TABLE))]) == 0
    text = capsys.readouterr().out
    for words in ("method=gs", "snr_db=30", "(trials 0000-0003)", "not checked", "Checked 2 files"):
        assert words in text
    assert (
        "phasepursuit/_methods/baselines/gerchberg_saxton.py"
        in (artifacts.read_record(kept.kept_path(SUMMARY))["code"])
    )
    with kept.kept_path(SUMMARY).open("a") as summary:
        summary.write("\n")
    assert main(["inspect", str(kept.kept_path(TABLE))]) == 1


def test_a_file_that_was_edited_is_not_kept(plan_study, build):
    build(plan_study(), SUMMARY).write_text("value\n1\n")
    with pytest.raises(ValueError, match="was changed"):
        kept.keep(SUMMARY)


def test_a_new_commit_is_recorded_and_rebuilds_nothing(plan_study, build, monkeypatch, capsys):
    plan, trials = plan_study(), "results/mine/all/trials/0000-0003.npz"
    monkeypatch.setattr(job, "commit", lambda: "1111")
    build(plan, TABLE)
    monkeypatch.setattr(job, "commit", lambda: "2222")
    for path in (trials, SUMMARY):  # as if they had been deleted
        build(plan, path)
    assert not Staleness(plan, forced=lambda _: False).reruns(TABLE)
    assert main(["inspect", SUMMARY]) == main(["inspect", TABLE]) == 0
    text = capsys.readouterr().out
    assert text.index("commit    2222") < text.index("commit    1111")


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_commit_is_that_of_our_own_code(tmp_path):
    def git(*words):
        identity = "-c", "user.name=x", "-c", "user.email=x@example.org", "-c", "commit.gpgsign=0"
        return subprocess.check_output(["git", *identity, *words], cwd=tmp_path, text=True).strip()

    commit = packages.commit.__wrapped__
    git("init", "--quiet")
    assert commit(tmp_path) is None
    git("commit", "--allow-empty", "--message=first")
    (tmp_path / "notes.txt").touch()
    assert commit(tmp_path) == git("rev-parse", "HEAD")
    (tmp_path / "Snakefile").touch()
    assert commit(tmp_path) == git("rev-parse", "HEAD") + "-modified"

    installed = tmp_path / "site/phasepursuit/_pipeline"
    installed.mkdir(parents=True)
    assert commit(installed) is None
    (about := tmp_path / "site/phasepursuit-0.2.0.dist-info").mkdir()
    (about / "direct_url.json").write_text(json.dumps({"vcs_info": {"commit_id": "abc"}}))
    assert commit(installed) == "abc"
