from pathlib import Path

import pytest

from phasepursuit._audit import reference

CURVE = "design,method,value,low,high\n"
HISTOGRAM = "design,method,from_db,count\n"


@pytest.mark.parametrize(
    ("header", "was", "now", "words"),
    [
        (CURVE, "gaussian,gs,1,0,2", "gaussian,gs,1.0005,0,2", None),
        (CURVE, "gaussian,gs,1,0,2", "gaussian,gs,1.01,0,2", "value moved from 1 to 1.01"),
        (CURVE, "gaussian,gs,1,0,2", "gaussian,gs,,0,2", "value moved from 1 to nan"),
        (CURVE, "gaussian,crb,1,0,2", "gaussian,crb,1.001,0,2", "value moved"),
        (CURVE, "gaussian,crb,inf,,", "gaussian,crb,inf,,", None),
        (CURVE, "gaussian,wf,1,0,2", "gaussian,wf,2,1,3", None),
        (CURVE, "gaussian,wf,1,0,2", "gaussian,wf,4,3,5", "value moved"),
        (CURVE, "masked-fourier,wf,1,0,2", "masked-fourier,wf,1.01,0,2", "value moved"),
        (CURVE, "gaussian,gs,1,0,2", "", "method=gs: this row is gone"),
        (HISTOGRAM, "gaussian,gs,3,1", "", "count moved from 1 to 0"),
        (HISTOGRAM, "gaussian,wf,3,1", "", None),
    ],
)
def test_only_rounding_may_move_a_number(tmp_path, monkeypatch, header, was, now, words):
    monkeypatch.chdir(tmp_path)
    reference.FOLDER.mkdir(parents=True)
    (reference.FOLDER / "a.csv").write_text(header + was)
    Path("figures/a.csv").write_text(header + now)
    found = list(reference.differences("figures/a.csv"))
    assert [words in line for line in found] == ([True] if words else [])
