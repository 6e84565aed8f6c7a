import pytest

from phasepursuit._files.text.numerals import to_numbers

SPELLINGS = {
    "1.5+2i": 1.5 + 2j,
    "1.5 - 2i": 1.5 - 2j,
    "1.5+-2i": 1.5 - 2j,
    "(1.5e+00-2.0e-01j)": 1.5 - 0.2j,
    "(-0-2j)": -2j,
    "1.+2.j": 1 + 2j,
    "1.5 + 2.0im": 1.5 + 2j,
    "1.5+2*I": 1.5 + 2j,
    "-i": -1j,
    "1-j": 1 - 1j,
    "1.5D-03": 1.5e-3,
    "+.5": 0.5,
    "1,234.5": 1234.5,
    "1'234.5": 1234.5,
}


@pytest.mark.parametrize(("cell", "value"), SPELLINGS.items())
def test_spellings(cell, value):
    assert to_numbers([cell], ".") == [value]
    # A cell that is no number takes its neighbours off the fast path.
    assert to_numbers([cell, "?"], ".") == [value, None]


def test_decimal_commas():
    assert to_numbers(["1,5-2,25i", "1.234,5", "-1,5E-2"], ",") == [1.5 - 2.25j, 1234.5, -0.015]


@pytest.mark.parametrize("cell", ["(45)", "45-", "1_000", "1e", "1.2.3", "12,34.5", "10²", "5%"])
def test_what_is_not_a_number(cell):
    assert to_numbers([cell], ".") == [None]
