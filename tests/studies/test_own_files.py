"""A study reads its files by the command line's rule, and has its flags as keys."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from phasepursuit._studies.config.reading import ConfigError
from phasepursuit._studies.stages.generate import generate_batch, makers

A = np.random.default_rng(0).standard_normal((24, 4))


@pytest.fixture
def first_point(plan_study):
    def plan(**keys):
        planned = plan_study(**{"length": None, "measurements": None} | keys)
        return planned.studies["mine"].series[0].case.points[0]

    return plan


def drawn(point):
    return generate_batch({"points": [point], "start": 0, "stop": 1, "seed": 0})


@pytest.mark.parametrize("header", ["# no filter was used", "filter_no a b c", "second a b theta"])
def test_no_word_drops_a_column(first_point, header):
    np.savetxt("A.txt", A, header=header, comments="")
    assert_allclose(drawn(first_point(design="A.txt"))["A"][0], A)


@pytest.mark.parametrize(
    ("stored", "keys", "design"),
    [
        (np.c_[np.arange(24), A[:, 1:]], {"numbering": "keep"}, np.c_[np.arange(24), A[:, 1:]]),
        (np.c_[np.full(24, 1550), A], {"numbering": "skip"}, A),
        (A, {"pairs": "re-im"}, A.view(complex)),
        (A, {"degrees": True}, np.exp(1j * np.deg2rad(A))),
        (A, {"lines": "3-"}, A[2:]),
        (1j * A.T, {"transpose": True}, 1j * A),
        (1j * A.T, {"adjoint": True}, -1j * A),
    ],
)
def test_a_file_may_be_a_mapping(first_point, stored, keys, design):
    np.savetxt("A.csv", stored, delimiter=",")
    assert_allclose(drawn(first_point(design={"file": "A.csv", **keys}))["A"][0], design)


def test_a_question_names_the_key_that_answers_it(first_point, caplog):
    Path("x.csv").write_text("12,5\n13,25\n7,75\n")
    with pytest.raises(
        ConfigError, match=r"`decimal: point`.*signal: \{file: x.csv, decimal: comma\}"
    ):
        first_point(signal="x.csv", measurements=24)
    point = first_point(signal={"file": "x.csv", "decimal": "comma"}, measurements=24)
    assert_allclose(drawn(point)["x"][0], [12.5, 13.25, 7.75])
    np.savetxt("numbered.csv", np.c_[np.arange(24), A])
    first_point(design="numbered.csv")
    assert "numbered.csv: skipped column 1: numbering. Say `numbering: keep`" in caplog.text


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (
            {"file": "A.npy", "numbring": "keep"},
            "design: numbring: unknown key. Did you mean 'numbering'",
        ),
        ({"file": "A.npy", "numbering": "drop"}, "design: numbering: Unknown numbering 'drop'"),
        ({"file": "A.npy", "fftshift": True}, "the second needs the first"),
        ({"numbering": "keep"}, "design: file: this key is required"),
        ({"file": "B.npy"}, "design: there is no file 'B.npy'"),
        (3, "design: it must be a name, a file, or a mapping"),
    ],
)
def test_mistakes_in_a_mapping(first_point, design, words):
    np.save("A.npy", A)
    with pytest.raises(ConfigError, match=words):
        first_point(design=design)


def test_masks_from_a_folder_and_each_of_its_files_is_followed(first_point):
    Path("masks").mkdir()
    for number, mask in enumerate(A[:11]):
        np.save(f"masks/{number}.npy", mask)
    point = first_point(design={"file": "masks", "masks": True}, length=4)
    assert_allclose(makers().as_made(point["maker"], 0) @ np.ones(4), np.fft.fft(A[:11]).ravel())
    np.save("masks/10.npy", A[11])
    assert first_point(design={"file": "masks", "masks": True}, length=4) != point


def test_mappings_may_be_cases(plan_study):
    np.savetxt("A.csv", A)
    designs = [{"file": "A.csv"}, {"file": "A.csv", "pairs": "re-im"}]
    planned = plan_study(length=None, measurements=None, cases={"design": designs})
    assert {series.case.points[0]["length"] for series in planned.studies["mine"].series} == {2, 4}


@pytest.mark.parametrize(
    ("trials", "words"), [(1e9, "less than or equal"), (10**7, "raise batch_size")]
)
def test_trials_have_a_limit(plan_study, trials, words):
    for arguments in ({"trials": trials}, {"config": {"trials": trials}}):
        with pytest.raises(ConfigError, match=f"trials: .*{words}"):
            plan_study(**arguments, batch_size=4)
    assert len(plan_study(trials=1e3).studies["mine"].batches) == 10


def test_a_study_may_have_the_name_of_one_of_the_audits(plan_study, root):
    plan_study()
    Path("mine.yaml").rename("audit-snr.yaml")
    shutil.copytree(root / "config", "config", ignore=shutil.ignore_patterns("extra", "contest-*"))
    studies = plan_study({"study": "audit-snr.yaml"}).studies
    assert studies["audit-snr"].group == "own"
    assert not [study for study in studies.values() if study.group == "audit"]
