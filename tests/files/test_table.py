"""Titles, headers, labels and numbering are told from data, or the user is asked."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

TABLE = [[1.5, 2.5], [3.5, 4.5], [5.5, 6.5], [7.5, 8.5]]


def lines(template):
    return "".join(template.format(*row, n=n) + "\n" for n, row in enumerate(TABLE))


@pytest.mark.parametrize(
    "text",
    [
        "Bench 3, 2024-03-15, run 7\n\nleft,right\nmW,mW\n" + lines("{},{}"),
        "Bench 3,\n,\nleft,right\n" + lines("{},{}"),
        "i,j\n" + lines("{},{}"),
        ",0,1\n" + lines("{n},{},{}"),
        ",left,right\n" + lines("{n},{},{}"),
        '"V1" "V2"\n' + lines('"{n}" {} {}'),
        "left,right,index\n" + lines("{},{},{n}"),
        "probe,day,who,left,right\n" + lines("P{n},2024-03-1{n},Ann,{},{}"),
        lines("12:0{n}:00,{},{}"),
        lines(",{},{},,"),
        lines("{},{},checked"),
        lines("{n}st,{},{}"),
        lines("|a{n}|,{},{}"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_what_surrounds_the_numbers(read, text):
    assert_array_equal(read(text), TABLE)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("0,1\n" + lines("{},{}"), "skipped line 1: numbering"),
        ("probe,left,right\n" + lines("{n},{},{}"), r"skipped column 1 \(probe\): numbering"),
        (lines("{n:.3e} {} {}"), "skipped column 1: numbering"),
        (lines("{},{},{n}"), "skipped column 3: numbering"),
    ],
)
def test_a_doubtful_skip_is_announced(read, text, warning):
    with pytest.warns(UserWarning, match=rf"data\.csv: {warning}"):
        assert_array_equal(read(text), TABLE)


def test_a_title_is_not_taken_for_a_header_without_its_corner(read):
    assert_array_equal(read("Photon counts\n7 9 4\n3 8 5\n"), [[7, 9, 4], [3, 8, 5]])


def test_numbering_beside_counts_is_not_guessed(read):
    text = "1;7\n2;9\n3;4\n4;8\n"
    with pytest.raises(ValueError, match="column 1 may be numbering, or data"):
        read(text)
    assert_array_equal(read(text, numbering="skip"), [[7], [9], [4], [8]])
    assert_array_equal(read(text, numbering="keep"), [[1, 7], [2, 9], [3, 4], [4, 8]])


def test_the_length_tells_a_header_of_zero_from_a_zero(read):
    text = "0\n1.5\n2.5\n"
    assert_array_equal(read(text, role="y", shape=(3,)), [[0, 1.5, 2.5]])
    with pytest.warns(UserWarning, match="skipped line 1: a heading"):
        assert_array_equal(read(text, role="y", shape=(2,)), [[1.5, 2.5]])


def test_a_column_by_its_name(read):
    text = "Readings,Readings,Notes\nleft,right,remark\n" + lines("{},{},fine")
    assert_array_equal(read(text, "data.csv:right").ravel(), [2.5, 4.5, 6.5, 8.5])
    with pytest.raises(ValueError, match="Did you mean 'right'"):
        read(text, "data.csv:Rigth")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1.5,2.x\n" + lines("{},{}"), r"line 1, column 2: '2\.x' is not a number"),
        ("1.5,oops\n" + lines("{},{}"), "line 1, column 2: 'oops' is not a number"),
        ("1..5\n2.5\n3.5\n", r"line 1, column 1: '1\.\.5' is not a number"),
        (lines("{},{}") + "(45),2\n", r"line 5, column 1: '\(45\)' is not a number"),
        (lines("{},{}") + "\n9.5\n", "line 6, '9.5', is not 2 numbers"),
        (lines("{},{}") + "9.5,#DIV/0!\n", "line 5, column 2: .* holds no finite value"),
        ("a,b,c\n" + lines("{},{},"), "line 2, column 3: the cell holds no finite value"),
        ("1,5;2,5\n3.5;4,5\n", "line 2, column 1: .* does not have the decimal mark"),
        ("Re,Im,Re\n" + lines("{},{},1.5"), r"\(Im\) seems to be half of a complex number"),
        (lines("{} {}") + "1.0e+03 *\n1 2\n", "line 5: this scale"),
        ("1.250000\n" * 9 + "1.25", "line 10: the file seems to be cut short"),
        ("left,right\n", "the file has no rows of numbers"),
        ("\n\n", "the file has no rows of numbers"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*may be a label")
def test_a_fault_is_named_with_its_file_and_place(read, text, complaint):
    with pytest.raises(ValueError, match=rf"data\.csv: .*{complaint}"):
        read(text)


def test_gaps_are_kept_among_captures(read):
    expected = [[1.5, np.nan], [np.nan, -np.inf], [5.5, 6.5]]
    assert_array_equal(read("1.5,\nn/a,-inf\n5.5,6.5\n", role="y", shape=(2,)), expected)


def test_the_user_can_name_the_lines_and_the_separator(read):
    text = "1 2\n" + lines("{} {}") + "9 9\n3 3\n"
    assert_array_equal(read(text, lines="2-5"), TABLE)
    assert_array_equal(read(text, lines="2,4-").shape, (5, 2))
    assert_array_equal(read("1 200\n3 400\n", separator="space"), [[1, 200], [3, 400]])
    assert_array_equal(read("1 200\n3 400\n", separator="none"), [[1200], [3400]])
