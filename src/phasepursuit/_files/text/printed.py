"""Arrays as a language prints them, rewritten as plain lines of numbers."""

import re
from collections.abc import Callable

from phasepursuit._files.text.cells import split
from phasepursuit._files.text.lines import Line

_LITERAL = re.compile(
    r"\s*(\w+ *(=|<-) *)?([\w.]*array\(|\w+(\{\w+\})?(?=\[))?(?P<open>[\[{]|c\()"
    r"[\[{\s(]*(np\.\w+\()?[-+.\d]"
)
_SCALAR = re.compile(r"np\.(?:float|complex|u?int)\d+\(([^()]*)\)")
_PADDED_IMAGINARY = re.compile(r"(?<=[\d.]) +(?=[+-] *[\d.]+(?:e[+-]\d+)?j)")
_SCALE = re.compile(r"\s*(1(?:\.0*)?e[+-]\d+) *\*\s*")
_BLOCK = re.compile(r"\s*(Columns? \d+.*|(\s*\[,\d+\])+\s*)")  # MATLAB's or Octave's, and R's
_R_INDEX = re.compile(r"\s*\[(\d+),?\] ")

Rewritten = tuple[list[Line], float]  # and the factor that was printed above them


def recognise(head: list[Line]) -> Callable[[list[Line]], Rewritten] | None:
    """The function that rewrites a file which starts so, if it is a printed array."""
    texts = [line.text for line in head[:8]]
    if texts and texts[0].lstrip().startswith("[1] "):
        return _r_vector
    if any(_SCALE.fullmatch(text) or _BLOCK.fullmatch(text) for text in texts):
        return _display
    return _literal if _LITERAL.match("\n".join(text[:200] for text in texts)) else None


def _r_vector(lines: list[Line]) -> Rewritten:
    cells: list[str] = []
    for line in lines:
        index = _R_INDEX.match(line.text)
        if not index or int(index[1]) != len(cells) + 1:
            raise ValueError(f"line {line.number} does not go on from entry {len(cells)}.")
        cells += split(line.text[index.end() :], " ")
    return [Line(lines[0].number, "\t".join(cells))], 1.0


def _display(lines: list[Line]) -> Rewritten:
    """A wide matrix is printed in blocks of columns, one below the other."""
    blocks: list[list[Line]] = [[]]
    scales = []
    for line in lines:
        if scale := _SCALE.fullmatch(line.text):
            scales.append(float(scale[1]))
            if len(scales) > 1 or any(
                re.match(r"\s*[-\d]+\.?\d*(\s|$)", above.text) for above in blocks[0]
            ):
                raise ValueError(f"line {line.number}: this scale is not for the whole file.")
        elif _BLOCK.fullmatch(line.text):
            blocks.append([])
        else:
            blocks[-1].append(Line(line.number, _R_INDEX.sub("", line.text, count=1)))
    title, *parts = blocks
    if len({len(part) for part in parts}) > 1:
        raise ValueError("its blocks of columns differ in length; paste one whole array.")
    rows = [
        Line(row[0].number, "  ".join(part.text for part in row))
        for row in zip(*parts, strict=True)
    ]
    return title + rows, scales[0] if scales else 1.0


def _literal(lines: list[Line]) -> Rewritten:
    """In brackets, as NumPy, Python, MATLAB, Julia, R and Mathematica write one."""
    text = "\n".join(line.text for line in lines).rstrip("; \n")
    opening = _LITERAL.match(text)
    if not opening or not text.endswith(("]", ")", "}")):
        return lines, 1.0
    body = text[opening.start("open") :].replace("{", "[").replace("}", "]").replace("\\\n", "")
    body = f"[{body[2:-1]}]" if body.startswith("c(") else _SCALAR.sub(r"\1", body)
    # Between MATLAB's or Julia's one pair of brackets, a new line is a new row. NumPy wraps.
    if body.count("[") == 1 and opening[1] and "array" not in opening[0] and "," not in body:
        body = re.sub(r"\.\.\.\n", " ", body).replace("\n", ";")
    rows, place, position = [], 0, 0
    for group in re.finditer(r"(?<=[\[;])[^\[\];]+(?=[\];])", body[: body.rfind("]") + 1]):
        place += body.count("\n", position, start := group.end() - len(group[0].lstrip()))
        position = start
        spaced = _PADDED_IMAGINARY.sub("", group[0].replace("\n", " ").replace(",", " , "))
        if cells := [cell for cell in split(spaced, " ") if cell != ","]:
            rows.append(Line(lines[min(place, len(lines) - 1)].number, "\t".join(cells)))
    return rows, 1.0
