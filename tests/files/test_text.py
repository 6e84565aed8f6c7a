"""Encodings, separators and printed arrays: each gives the clean file's numbers."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

TABLE = [[1.5, -2.0, 30.25], [4.0, 0.5, -6e-3]]
CLEAN = "Größe,b,c\n1.5,-2,30.25\n4,0.5,-6e-3\n"
COMPLEX = np.random.default_rng(0).standard_normal((5, 24)).round(3).view(complex)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(read, encoding, line_end):
    assert_array_equal(read(CLEAN.replace("\n", line_end).encode(encoding)), TABLE)


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff1.5,-2,30.25\n4,0.5,-6e-3",
        "1,5;-2;30,25\n4;0,5;-6e-3\n",
        "sep=;\n1.5;-2;30.25;\n4;0.5;-6e-3;\n",
        '"1,5","-2","30,25"\n"4","0,5","-0,006"\n',
        "1,5\t-2\t30,25\n4\t0,5\t-0,006\n",
        "   1.5   -2   30.25\n\n \n   4   0.5   -6e-3\n\n",
        "1.5, −2, 30.25,\n,,,\n４, 0.5, −6e−3,\n",
        "# made today\n% by MATLAB\n1.5 -2 30.25;\n4 0.5 -6e-3;\n",
        "| a | b | c |\n|---|---|---|\n| 1.5 | -2 | 30.25 |\n| 4 | 0.5 | -6e-3 |\n",
        "A = [1.5 -2 30.25;4 0.5 -0.006];\n",
    ],
)
def test_separators_and_decimal_marks(read, text):
    assert_array_equal(read(text), TABLE)


@pytest.mark.parametrize("printer", [str, repr, lambda values: str(values.tolist())])
@pytest.mark.parametrize("values", [COMPLEX, COMPLEX.real, COMPLEX.ravel(), COMPLEX.round()])
def test_printed_arrays(read, printer, values):
    assert_array_equal(read(printer(values)), np.atleast_2d(values))


def test_an_elided_array_is_refused(read):
    with pytest.raises(ValueError, match=r"'\.\.\.' is not a number"):
        read(str(np.linspace(0, 1, 2000)))


@pytest.mark.parametrize("separator", [",", ", ", " ", "\t", ";"])
@pytest.mark.parametrize(
    "spell",
    [
        lambda z: f"{z.real:g}{z.imag:+g}i",
        lambda z: f"{z.real:.4f} {'+-'[z.imag < 0]} {abs(z.imag):.4f}i",
        lambda z: f" ({z.real:.18e}{z.imag:+.18e}j)",
        lambda z: f"{z.real:.4f} {z.imag:+.4f}j",
        str,
    ],
    ids=["writematrix", "display", "savetxt", "detached", "python"],
)
def test_complex_numbers(read, separator, spell):
    text = "".join(separator.join(map(spell, row)) + "\n" for row in COMPLEX.tolist())
    assert_array_equal(read(text), COMPLEX)


def test_no_combination_is_misread(read):
    """A table is read rightly, or refused with the flag that then has it read rightly."""
    rng = np.random.default_rng(1)
    dialects = [(",", "."), (";", "."), (";", ","), ("\t", ","), (" ", "."), (" ", ",")]
    for shape, (separator, mark), form, scale, titled in itertools.product(
        [(12, 1), (1, 12), (12, 2), (6, 5)], dialects, [".1f", ".3f", ".6e", "g"], [1, 500], [0, 1]
    ):
        cells = [[format(value, form) for value in row] for row in scale * rng.normal(size=shape)]
        lines = [separator.join(row).replace(".", mark) for row in cells]
        heading = ["Bench run, 3 March", separator.join(f"ch{n}" for n in range(shape[1]))]
        text = "\n".join(heading * titled + lines) + "\n"
        try:
            values = read(text)
        except ValueError as error:
            if "--decimal" not in str(error):
                raise
            values = read(text, decimal="point" if mark == "." else "comma")
        assert_allclose(values, np.array(cells, float), rtol=1e-15, err_msg=text, strict=True)


def test_a_lone_comma_is_not_guessed(read):
    text = "12,5\n13,25\n7,75\n"
    with pytest.raises(ValueError, match=r"data\.csv: line 1: '12,5' may be one number or two"):
        read(text)
    assert_array_equal(read(text, decimal="comma"), [[12.5], [13.25], [7.75]])
    assert_array_equal(read(text, decimal="point"), [[12, 5], [13, 25], [7, 75]])


def test_thousands_are_not_guessed(read):
    text = "987;1.234\n12;2.500\n"
    with pytest.raises(ValueError, match=r"line 1, column 2: '1\.234' may have three decimals"):
        read(text)
    assert_array_equal(read(text, decimal="comma"), [[987, 1234], [12, 2500]])
    assert_array_equal(read(text, decimal="point"), [[987, 1.234], [12, 2.5]])


def test_the_stated_mark_yields_to_a_file_that_shows_its_own(read):
    assert_array_equal(read(CLEAN, decimal="comma"), TABLE)
    assert_array_equal(read("1.234\n2.500\n", decimal="comma"), [[1234], [2500]])
