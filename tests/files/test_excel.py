"""What a workbook has that a text file has not."""

import io
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

openpyxl = pytest.importorskip("openpyxl")
Y = np.random.default_rng(0).exponential(9, (3, 8))


def workbook(*rows, edits=()):
    """`edits` stand in for what other programs write."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([*row])
    book.create_sheet("Read me", 0).append(["Bench 3, saved by hand"])
    book.active = 1
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited := io.BytesIO(), "w") as target:
        for name in source.namelist():
            content = (
                source.read(name).decode().replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
            )
            for old, new in edits:
                content = content.replace(old, new)
            target.writestr(name, content)
    return edited.getvalue()


@pytest.fixture
def captures(read):
    return lambda content, part="", **answers: read(
        content, f"book.xlsx{part}", "y", (8,), **answers
    )


def test_spacer_rows_become_no_captures(captures):
    assert_allclose(captures(workbook(Y[0], [], Y[1], [], Y[2], [], Y[0])), Y[[0, 1, 2, 0]])
    assert_allclose(captures(workbook([], ["Bench 3"], [], *([None, *row] for row in Y))), Y)
    content = workbook(Y[0], [], *Y[1:])
    with pytest.raises(ValueError, match=r"line 2 \(empty\) may stand for a lost capture"):
        captures(content)
    assert_allclose(captures(content, gaps="skip"), Y)
    assert_allclose(captures(content, gaps="keep"), np.insert(Y, 1, np.nan, axis=0))


# openpyxl leaves no value, and XlsxWriter a zero. Both ask for the workbook to be computed.
@pytest.mark.parametrize("edits", [(), [("<v></v>", "<v>0</v>")]], ids=["no value", "zero"])
def test_a_formula_that_was_never_computed_is_no_zero(captures, edits):
    content = workbook(["raw", "net"], *([value, "=A2-1"] for value in Y[0]), edits=edits)
    with pytest.raises(ValueError, match="line 2, column 2: its formula has never been computed"):
        captures(content)
    assert_allclose(captures(content, ":raw"), Y[:1])
    with pytest.raises(ValueError, match="never been computed"):
        captures(workbook(*[["=1+1"]] * 8, edits=edits))
    totalled = workbook(["a", *Y[0]], ["b", *Y[1]], ["Total", *["=B1+B2"] * 8], edits=edits)
    assert_allclose(captures(totalled), Y[:2])


def test_a_formula_may_come_to_zero(captures):
    edits = [("<v></v>", "<v>0</v>"), ('fullCalcOnLoad="1"', "")]
    assert_allclose(captures(workbook([*Y[0, :7], "=1-1"], edits=edits)), [[*Y[0, :7], 0]])
