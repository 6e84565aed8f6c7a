"""Real and complex numbers as text, with a decimal point or a decimal comma."""

import re
from collections.abc import Sequence
from contextlib import suppress

from phasepursuit._files.names import UNIT

UNCOMPUTED = "#UNCOMPUTED!"  # stands for a workbook's formula that has no value yet
_MARKS = {"point": ".", "comma": ","}

_MISSING = re.compile(r"|[+-]?nan|n/?a|null|none|#[A-Z/0]+[!?]?|#{3,}|missing", re.IGNORECASE)
_INFINITE = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
_WITH_UNIT = re.compile(rf"(?<=[\d.])\s?({UNIT.pattern})$")
_PLAIN = str.maketrans("", "", "0123456789.eEj()+-\n")
_GROUP_MARKS = " '’\u00a0\u2009\u202f"


def _grammar(mark: str, group: str) -> re.Pattern:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group}{_GROUP_MARKS}]\d{{3}})+)"
    fraction = r"\.\d*" if mark == "." else r",\d+"  # "1," is a number and then a separator
    # Fortran has D, and drops the letter before three digits; Julia has f; Mathematica, ` and *^.
    exponent = r"(?:`[\d.]*)?(?:(?:[eEdDf]|\*\^)[+-]?\d+|(?<=\d{5})[+-][1-3]\d\d(?![\d.ijIJ*]))?"
    size = rf"(?:{whole}(?:{fraction})?|[{mark}]\d+){exponent}"
    imaginary = rf"(?:{size}[* ]?)?(?:im|[ijIJ])"
    number = rf"[+-]?(?:{size}(?: *(?:\+ *-|[+-]) *{imaginary})?|{imaginary})"
    # Only a complex number may be in parentheses: a spreadsheet's (45) means −45.
    return re.compile(rf"{number}|\( *{number}(?<=[ijIJm]) *\)", re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {
    mark: str.maketrans(f"{mark}iIdDf^", ".jjeeee", f"{group}{_GROUP_MARKS}*m")
    for mark, group in (".,", ",.")
}


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark, with or without a unit."""
    if len(cell) > 200:
        return False
    if any(grammar.fullmatch(cell) for grammar in _GRAMMARS.values()):
        return True
    number, unit = split_unit(cell)
    return bool(unit) and is_number(number)


def split_unit(cell: str) -> tuple[str, str]:
    found = _WITH_UNIT.search(cell[-20:])
    return (cell[: -len(found[0])], found[1]) if found else (cell, "")


def is_value(cell: str) -> bool:
    """Whether the cell belongs among data. A lone i or j is more likely a column's name."""
    if is_number(cell):
        return not cell.isalpha()
    return bool(cell and (_MISSING.fullmatch(cell) or _INFINITE.fullmatch(cell)))


def to_numbers(cells: Sequence[str], mark: str) -> Sequence[complex | None]:
    """Each cell's value, NaN if it is marked as missing, and None if it is not a number."""
    joined = "\n".join(cells).replace("i", "j")
    # Over these characters Python's own grammar is as strict, and several times faster.
    if mark == "." and not joined.translate(_PLAIN) and joined.count(")") == joined.count("j)"):
        with suppress(ValueError):
            return [complex(cell) for cell in joined.split("\n")]
    return [_to_number(cell, mark) for cell in cells]


def _to_number(cell: str, mark: str) -> complex | None:
    if len(cell) <= 200 and _GRAMMARS[mark].fullmatch(cell):
        plain = re.sub(r"`[\d.]*", "", cell).translate(_TO_PYTHON[mark]).replace("+-", "-")
        return complex(re.sub(r"(?<=\d{5})(?=[+-][1-3]\d\d(?![\d.jJe]))", "e", plain))
    if _INFINITE.fullmatch(cell):
        return float(cell)
    return float("nan") if _MISSING.fullmatch(cell) else None


def decimal_mark(cells: Sequence[str], separator: str, stated: str | None) -> str | None:
    """The mark that these cells use, else the `stated` one, or None if either would do."""
    marked = []
    for cell in cells:
        if len(cell) <= 200 and ("." in cell or "," in cell):
            fitting = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(cell)]
            if len(fitting) == 1:
                return fitting[0]
            marked += [cell] * bool(fitting)
    if not marked or (separator == "," and "." in marked[0]):
        return "."
    if stated:
        return _MARKS[stated]
    # Every marked cell is like 1.234: three decimals, or a thousand and more. A fixed count of
    # decimals marks every cell, while grouping spares the small ones.
    mark = "," if "," in marked[0] else "."
    usual = "," if separator == ";" else "."
    return mark if mark == usual and len(marked) == len(cells) else None
