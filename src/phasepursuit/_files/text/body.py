"""Turn a table's lines into numbers, a block at a time, and keep a record of all that is none."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from phasepursuit._files.names import UNIT
from phasepursuit._files.text.cells import COMMENT, split
from phasepursuit._files.text.layout import Layout, Row, is_word
from phasepursuit._files.text.lines import Line
from phasepursuit._files.text.numerals import UNCOMPUTED, is_number, split_unit, to_numbers

_BLOCK_BYTES = 2**19
_NOT_PLAIN = re.compile(r"[^-+.\deEj(),;|\t ]|\([^j]*\)")

Cell = tuple[int, int]  # a row and a column of the values


@dataclass
class Body:
    layout: Layout
    separator: str
    mark: str
    columns: list[int]  # to be read
    unit_columns: dict[int, int]  # for a column of numbers, the one that holds its units
    picked: bool  # whether the user named the columns, so that the others do not matter

    labels: dict[int, str] = field(default_factory=dict)  # by row
    units: dict[Cell, str] = field(default_factory=dict)
    faults: dict[Cell, str] = field(default_factory=dict)
    others: dict[int, list[str]] = field(default_factory=dict)  # by line: no row of numbers
    passed: dict[str, list[int]] = field(default_factory=dict)  # lines that cannot be data, by why

    def read(self, lines: Iterator[Line], most: int) -> tuple[NDArray, NDArray]:
        """The values, and the line of each row of them."""
        values, places, size = np.empty((most, len(self.columns))), np.empty(most, np.int32), 0
        for block in self._blocks(lines):
            rows, numbers = self._quickly(block) or self._slowly(block, size)
            if np.iscomplexobj(rows) and not np.iscomplexobj(values):
                values, real = np.empty(values.shape, complex), values
                values[:size] = real[:size]
            values[size : size + len(rows)], places[size : size + len(rows)] = rows, numbers
            size += len(rows)
        return values[:size], places[:size]

    def _blocks(self, lines: Iterator[Line]) -> Iterator[list[Line]]:
        block, size = [], 0
        for line in lines:
            if COMMENT.match(line.text):
                self.passed.setdefault("a comment", []).append(line.number)
            elif line.number not in self.layout.lines:
                self.others[line.number] = split(line.text, self.separator)
            else:
                block.append(line)
                size += len(line.text) + 80
                if size > _BLOCK_BYTES:
                    yield block
                    block, size = [], 0
        yield from [block] * bool(block)

    def _quickly(self, block: list[Line]) -> tuple[NDArray, list[int]] | None:
        """NumPy's own reader, for lines that hold plain numbers and nothing else."""
        text = "\n".join(line.text for line in block).replace("i", "j")
        if self.mark == "," and "." not in text and self.separator != ",":
            text = text.replace(",", ".")
        elif self.mark == ",":
            return None
        if not text.isascii() or _NOT_PLAIN.search(text.replace("\n", " ")) or not text.strip():
            return None
        try:
            delimiter = self.separator.strip(" ") or (None if self.separator else "\0")
            rows = np.loadtxt(
                text.split("\n"), complex if "j" in text else float, None, delimiter, ndmin=2
            )
        except ValueError:
            return None
        if rows.shape != (len(block), self.layout.width):
            return None
        return rows[:, self.columns], [line.number for line in block]

    def _slowly(self, block: list[Line], done: int) -> tuple[NDArray, list[int]]:
        rows: list[list[complex]] = []
        lines = []
        headers = [header.cells for header in self.layout.headers]
        for line in block:
            row = Row(line.number, split(line.text, self.separator))
            if row.cells[: self.layout.width] in headers:
                self.passed.setdefault("the header again", []).append(row.line)
            elif self._has_its_cells(row) and (numbers := self._numbers(row, done + len(rows))):
                rows.append(numbers)
                lines.append(row.line)
            else:
                self.others[row.line] = row.cells
        values = np.array(rows, complex).reshape(len(rows), len(self.columns))
        return values if values.imag.any() else values.real, lines

    def _has_its_cells(self, row: Row) -> bool:
        """Between blanks, a missing cell shifts the others. Elsewhere only the read ones matter."""
        width = self.layout.width
        if not self.separator.strip(" ") or len(row.cells) <= self.columns[-1]:
            return row.width == width
        if row.width == width + 1 and is_word(row.cells[width]):
            self.passed.setdefault("only its remark", []).append(row.line)
            return True
        return row.width > 0 and (self.picked or row.width <= width)

    def _numbers(self, row: Row, index: int) -> list[complex]:
        """Nothing, if the row holds only words."""
        cells = [row.cells[k] for k in self.columns]
        numbers = list(to_numbers(cells, self.mark))
        units, faults = {}, {}
        for k, column in self._places_of_units:
            if column < row.width and UNIT.fullmatch(row.cells[column]):
                units[index, k] = row.cells[column]
        for k, cell in enumerate(cells) if None in numbers or UNCOMPUTED in cells else ():
            if numbers[k] is None:
                bare, units[index, k] = split_unit(cell)
                numbers[k] = to_numbers([bare], self.mark)[0]
            if numbers[k] is None or cell == UNCOMPUTED:
                place = f"line {row.line}, column {self.columns[k] + 1}"
                numbers[k], faults[index, k] = np.nan, f"{place}: {self._fault(cell)}"
        if (faults or not any(cells)) and all(not cell or is_word(cell) for cell in row.cells):
            return []
        self.units |= units
        self.faults |= faults
        label = row.cells[self._label_column] if self._label_column < row.width else ""
        if label and (self._label_column in self.layout.texts or (index, 0) in faults):
            self.labels[index] = label
        return numbers  # type: ignore[return-value]

    def __post_init__(self) -> None:
        names = (k for k in self.layout.texts if k not in self.unit_columns.values())
        self._label_column = min(next(names, self.columns[0]), self.columns[0])
        self._places_of_units = [
            (k, self.unit_columns[column])
            for k, column in enumerate(self.columns)
            if column in self.unit_columns
        ]

    def _fault(self, cell: str) -> str:
        if cell == UNCOMPUTED:
            return "its formula has never been computed. Open the workbook, and save it again."
        if is_number(cell):
            return f"{cell!r} does not have the decimal mark {self.mark!r} of earlier cells."
        if cell in ("...", "…", "⋮", "⋯"):
            return f"{cell!r} is not a number: the printout leaves entries out. Save the array."
        return f"{cell[:40]!r} is not a number. Mend it, or pick one column with FILE:HEADER."
