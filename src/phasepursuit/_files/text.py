"""Decode a text file and split it into rows of cells."""

import codecs
import csv
import re
from typing import NamedTuple

from phasepursuit._files.numerals import is_number, is_value

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
# Typeset minus signs; byte-order marks, zero-width spaces and the DOS end-of-file mark; and
# full-width ASCII. Unicode's own normalisation would also turn 10² into 102.
_TYPOGRAPHY = str.maketrans("−–", "--", "\ufeff\u200b\x1a") | {
    code + 0xFEE0: code for code in range(0x21, 0x7F)
}
_COMMENT = re.compile(
    r"\s*(#(?![A-Z/0]+[!?]|N/A)|%|//|```)"
)  # but #DIV/0! is a spreadsheet's value
_WORD = re.compile(r"[^\W\d_]{3}")
_SIGN_IN_COMPLEX = re.compile(r" *([+-]) +(?=-?[\d.,]+(?:[eE][+-]?\d+)?\*?[ijIJ])")
_SPACED_CELL = re.compile(r'"([^"]*)"|(\([^()]*\)|[^ \t]+)')
_LITERAL = re.compile(r"\s*(\w+ *= *)?([\w.]*array\()?\[[\[\s(]*[-+.\d]")
_PADDED_IMAGINARY = re.compile(r"(?<=[\d.]) +(?=[+-] *[\d.]+(?:e[+-]\d+)?j)")


class Row(NamedTuple):
    line: int
    cells: list[str]


def decode(content: bytes) -> str:
    encoding = next(
        (name for marks, name in _BYTE_ORDER_MARKS.items() if content.startswith(marks)), None
    )
    # Without a mark, UTF-16 shows in the zero byte beside each digit.
    if encoding is None and content.count(0) > len(content) / 3:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Code pages differ in the letters of a header, but spell numbers alike.
        text = content.decode(encoding or "cp1252", errors="replace")
    if any(chr(code) in text for code in range(9)):
        raise ValueError("the file is not text, nor a NumPy or MATLAB file; or it is damaged.")
    return re.sub(r"\r\r*\n?", "\n", text.translate(_TYPOGRAPHY))


def split_rows(text: str, decimal: str | None) -> tuple[list[Row], str]:
    """The rows that are neither blank nor comments, and what separates their cells."""
    if rows := _literal_rows(text):
        return rows, ","
    lines = {
        number: line
        for number, line in enumerate(text.split("\n"), start=1)
        if re.search(r'[^\s,;|"]', line) and not _COMMENT.match(line)
    }
    separator = _separator(lines, decimal) if lines else ""
    rows = [Row(number, _split(line, separator)) for number, line in lines.items()]
    return rows, separator


def _literal_rows(text: str) -> list[Row]:
    """The rows of an array in brackets, as NumPy, Python or MATLAB print it; else none."""
    if not _LITERAL.match(text) or not text.rstrip().rstrip(";").endswith(("]", ")")):
        return []
    rows, line, position = [], 1, 0
    for group in re.finditer(r"(?<=[\[;])[^\[\];]+(?=[\];])", text[: text.rfind("]") + 1]):
        line += text.count("\n", position, start := group.end() - len(group[0].lstrip()))
        position = start
        spaced = _PADDED_IMAGINARY.sub("", re.sub(r"[,\n]", " , ", group[0]))
        if cells := [cell for cell in _split(spaced, " ") if cell != ","]:
            rows.append(Row(line, cells))
    return rows


def _separator(lines: dict[int, str], decimal: str | None) -> str:
    """One of ; | , and tab, a space for any run of blanks, or nothing for a single column."""
    # A title may hold any punctuation and the last line may be cut short, so look near the end.
    last = list(lines.values())[-5:]
    sample = max(last, key=lambda line: sum(map(is_value, re.split(r'[\s,;|"]+', line))))
    bare = re.sub(r'"[^"]*"', "0", sample).strip().strip(";")
    for separator in ";|\t":
        if separator in bare and ",\t" not in bare:
            return separator
    if _is_one_column(lines, decimal):
        return ""
    spaced = _split(bare, " ")
    return "," if "," in bare and not (spaced[1:] and all(map(is_number, spaced))) else " "


def _is_one_column(lines: dict[int, str], decimal: str | None) -> bool:
    """Whether lines such as 12,5 or 1 234 each hold one number, rather than two."""
    tail = {number: _split(lines[number], "")[0] for number in list(lines)[-500:]}
    numeric = [line for line in tail.values() if not _WORD.search(line[:99])]
    whole = {number: line for number, line in tail.items() if len(line) < 99 and is_number(line)}
    # A row of three-digit counts would also pass for one huge number.
    whole = {number: line for number, line in whole.items() if line.count(",") < 4}
    if len(whole) < max(2, 0.8 * len(numeric)):
        return False
    # Nobody writes a column of whole numbers as 05, -0 or 5e-03.
    if any(re.search(r"[, ]0\d|^-0,|,\d+[eE]|,.*[ij]", line) for line in whole.values()):
        return True
    unquoted = [
        number for number, line in whole.items() if "," in line and '"' not in lines[number]
    ]
    if not unquoted:
        return not any(" " in line for line in whole.values())
    if decimal is None:
        raise ValueError(
            f"line {unquoted[0]}: {whole[unquoted[0]]!r} may be one number or two. Pass --decimal "
            "comma if the comma is a decimal mark, or --decimal point if it separates columns."
        )
    return decimal == "comma"


def _split(line: str, separator: str) -> list[str]:
    if separator != ";":
        line = line.rstrip("; ")  # as MATLAB ends a row
    if separator == " ":
        joined = _SIGN_IN_COMPLEX.sub(r"\1", line) if "+ " in line or "- " in line else line
        cells = [quoted or plain for quoted, plain in _SPACED_CELL.findall(joined)]
    elif not separator:
        cells = [line.strip().strip(',;"')]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]
