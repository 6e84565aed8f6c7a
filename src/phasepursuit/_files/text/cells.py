"""A line as cells."""

import csv
import re

from phasepursuit._files.answers import question
from phasepursuit._files.names import UNIT
from phasepursuit._files.text.lines import Line
from phasepursuit._files.text.numerals import is_number, is_value

# But #DIV/0! and a row of ### are a spreadsheet's values.
COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A|#{2,}[,;\t])|%|//|!|```|\(\*|>>)")
_REMARK = re.compile(r"(?<=[\d).ij]);?[ \t]+(#(?![A-Z/0]+[!?]|N/A|##)|% |//|! ).*")
_WORD = re.compile(r"[^\W\d_]{3}")
_REAL = r"[+-]?(?:\d++\.?\d*+|\.\d+)(?:[eEdD]?[+-]\d+|[eEdD]\d+)?"
_PAIR = re.compile(rf"\(\s*({_REAL})\s*,\s*\+?({_REAL})\s*\)")  # C++'s and Fortran's complex
_SIGN_IN_COMPLEX = re.compile(
    r" *([+-]) +(?=-?[\d.,`]*(?:(?:[eEf]|\*\^)[+-]?\d+)?[* ]?(?:im|[ijIJ])\b)"
)
_SPACED_SUFFIX = re.compile(rf"(?<!\S)([-+(\d.]\S*(?<=[\d.])) (?=(?:I|{UNIT.pattern})(?!\S))")
_SPACED_CELL = re.compile(r'"([^"]*)"|(\([^()]*\)|[^ \t]+)')


def _plain(text: str) -> str:
    """Without a remark at its end, and with each complex pair (a,b) as one number."""
    if '"' not in text and any(mark in text for mark in "#%/!"):
        text = _REMARK.sub("", text)
    return _PAIR.sub(r"\1+\2j", text) if "(" in text else text


def find_separator(lines: list[Line], decimal: str | None) -> str:
    """One of ; | , and tab, a space for any run of blanks, or nothing for a single column."""
    # A title or a footer may hold any punctuation, so ask the line with the most numbers.
    texts = [_plain(line.text[:4000]) for line in [*lines[-40:], *lines[len(lines) // 2 :][:5]]]
    sample = max(reversed(texts), key=_numbers_less_words)
    bare = re.sub(r'"[^"]*"', "0", sample).strip(" ").strip(";").rstrip("\t")
    for separator in ";|\t":
        cells = map(str.strip, bare.split(separator))  # it may be only in a label, such as |y|
        if separator in bare and ",\t" not in bare and any(map(is_value, cells)):
            return separator
    if _is_one_column(lines, decimal):
        return ""
    spaced = split(bare, " ")
    return "," if "," in bare and not (spaced[1:] and all(map(is_number, spaced))) else " "


def _numbers_less_words(text: str) -> float:
    cells = re.split(r'[\s,;|"]+', text)
    values = sum(map(is_value, cells))
    return (
        values - (len(cells) - values) / 100 - 0.9 * len(_WORD.findall(text[:3])) if values else -99
    )


def _is_one_column(lines: list[Line], decimal: str | None) -> bool:
    """Whether lines such as 12,5 or 1 234 each hold one number, rather than two."""
    tail = {line: split(line.text[:200], "")[0] for line in lines[-500:]}
    numeric = [
        text for text in tail.values() if text and (is_number(text) or not _WORD.search(text))
    ]
    whole = {line: text for line, text in tail.items() if len(text) < 99 and is_number(text)}
    # A row of three-digit counts would also pass for one huge number.
    whole = {line: text for line, text in whole.items() if text.count(",") < 4}
    if len(whole) < max(2, 0.8 * len(numeric)):
        return False
    # Nobody writes a column of whole numbers as 05, -0 or 5e-03.
    if any(
        re.search(r"[, ]0\d|^-0,|,\d+[eE]|,.*[ij]|\d ?[^\W\d]\w*$", text) for text in whole.values()
    ):
        return True
    unquoted = [line for line, text in whole.items() if "," in text and '"' not in line.text]
    if not unquoted:
        return not any(" " in text for text in whole.values())
    if decimal is None:
        raise question(
            f"line {unquoted[0].number}: {whole[unquoted[0]]!r} may be one number or two",
            "decimal",
            {"comma": "if the comma is a decimal mark", "point": "if it separates columns"},
        )
    return decimal == "comma"


def split(text: str, separator: str) -> list[str]:
    text = _plain(text)
    if separator != ";":
        text = text.rstrip("; ")  # as MATLAB ends a row
    if separator == " ":
        text = _SPACED_SUFFIX.sub(r"\1", text)
        joined = _SIGN_IN_COMPLEX.sub(r"\1", text) if "+ " in text or "- " in text else text
        cells = [quoted or bare for quoted, bare in _SPACED_CELL.findall(joined)]
    elif not separator:
        cells = [text.strip().strip(',;"')]
    elif '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # a stray quote before more than it takes for one cell
            cells = text.split(separator)
    else:
        cells = text.split(separator)
    return [cell.strip() for cell in cells] or [""]
