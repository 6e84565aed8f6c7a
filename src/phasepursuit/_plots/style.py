"""The look of every figure: a journal's column, and one colour and marker for each method."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from textwrap import fill
from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib.figure import Figure, SubFigure

COLUMN, PAGE = 3.5, 7.16  # inches, in an IEEE journal

_BLUE, _ORANGE, _GREEN, _RED, _PURPLE, _BROWN, _PINK, _GREY, _, _SKY = sns.color_palette(
    "colorblind"
)

# Markers differ too, so that a figure reads in grey.
_LOOKS = {
    "auto": (_SKY, "*"),
    "b-fpp": (_BLUE, "s"),
    "ls-fpp": (_RED, "o"),
    "sparse-b-fpp": (_BLUE, "P"),
    "sparse-ls-fpp": (_RED, "X"),
    "phaselift": (_GREEN, "^"),
    "phasecut": (_PURPLE, "v"),
    "wf": (_ORANGE, "D"),
    "gs": (_GREY, "<"),
    "harmonics": (_GREEN, "h"),
    "crb": ("black", ""),
}
# Five and seven, so that the first 35 pairs differ.
_SPARE_COLOURS, _SPARE_MARKERS = ["#332288", _BROWN, "#882255", _PINK, "#999933"], "p>dHx+1"
DASHES = ["-", "--", ":", "-."]

_SETTINGS: dict[Any, Any] = {
    # These fonts come with matplotlib, so a figure is the same on every machine.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 2.4,
    "axes.grid": True,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "lines.linewidth": 0.9,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.7,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "figure.constrained_layout.use": True,
}


@contextmanager
def journal() -> Iterator[None]:
    with mpl.rc_context():
        mpl.rcdefaults()  # whatever the user's matplotlibrc says
        mpl.rcParams.update(sns.axes_style("ticks") | _SETTINGS)
        yield


def look(method: str, methods: Sequence[str] = ()) -> dict[str, Any]:
    """Colour and marker. A method of the user's takes a spare look, by its place in `methods`."""
    if method in _LOOKS:
        colour, marker = _LOOKS[method]
    else:
        place = [each for each in methods if each not in _LOOKS].index(method)
        colour, marker = (it[place % len(it)] for it in (_SPARE_COLOURS, _SPARE_MARKERS))
    return {"color": colour, "marker": marker, "markerfacecolor": "none"}


def legend_above(figure: Figure, handles: dict[str, Any], part: SubFigure | None = None) -> None:
    """A legend over the figure or a part of it, in as many columns as its longest label allows."""
    labels = [label if len(label) <= 56 else fill(label, 56) for label in handles]
    room = figure.get_figwidth() / (0.5 + 0.05 * max(map(len, labels)))
    rows = -(-len(labels) // max(1, int(room)))
    legend = (part or figure).legend(
        list(handles.values()),
        ["-"] * len(labels),
        loc="outside upper center",
        ncols=-(-len(labels) // rows),
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)  # a $ or a leading _ is not markup
    lines = rows + sum(label.count("\n") for label in labels)
    figure.set_figheight(figure.get_figheight() + 0.16 * lines)


def stamp(figure: Figure, note: str) -> None:
    """Mark a figure that is not the study as written, so that no crop hides it."""
    if note:
        across = {"ha": "center", "va": "center", "rotation": 25, "alpha": 0.45, "weight": "bold"}
        figure.text(0.5, 0.5, note.replace("; ", "\n"), color=_RED, size=14, **across)  # type: ignore[arg-type]


def save(
    figure: Figure, names: Iterable[str], writing: Callable[[str], AbstractContextManager[Path]]
) -> None:
    """As PDF and PNG, without a date, so that the same numbers give the same bytes."""
    for name in names:
        with writing(name) as path:
            figure.savefig(path, dpi=200, metadata={"CreationDate": None})
