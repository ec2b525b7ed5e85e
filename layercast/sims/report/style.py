"""How every plot looks: legible in a paper's column, in grey, and to the colour-blind."""

import io
import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager
from textwrap import fill, shorten
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from layercast.core.text import printable

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
"""Okabe and Ito's."""

MARKERS = "osD^vPX*"
WIDTH, HEIGHT = 4.8, 3.2
LEGEND_ROW = 0.18
LONGEST_LABEL_IN_TWO_COLUMNS = 30
DOTS_AN_INCH = 200

_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.markersize": 4,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "text.parse_math": False,  # A name with dollar signs is still only a name.
    "text.usetex": False,
}


class Styles:
    """Each rival keeps its colour and marker from plot to plot."""

    def __init__(self, rivals: Iterable[str]) -> None:
        self._places = {rival: place for place, rival in enumerate(dict.fromkeys(rivals))}

    def colour(self, rival: str) -> str:
        return COLOURS[self._places[rival] % len(COLOURS)]

    def line(self, rival: str) -> dict[str, Any]:
        marker = MARKERS[self._places[rival] % len(MARKERS)]
        return {"color": self.colour(rival), "marker": marker, "label": label(rival)}


def styled() -> AbstractContextManager[None]:
    return matplotlib.rc_context(_SETTINGS)


def label(text: str, width: int = 60) -> str:
    """Matplotlib leaves out of a legend whatever opens with an underscore."""
    text = shorten(printable(text), 4 * width, placeholder="...") if " " in text else printable(text)
    return fill(text, width).replace("_", "\u200b_", text.startswith("_"))


def new_plot(title: str, x_label: str, y_label: str = "", height: float = HEIGHT) -> Axes:
    axes = Figure((WIDTH, height), layout="constrained").add_subplot()
    axes.set(xlabel=label(x_label), ylabel=y_label)
    axes.locator_params(axis="x", nbins=6)
    axes.figure.suptitle(label(title, 72), x=0.02, horizontalalignment="left", fontsize="medium")
    return axes


def with_legend(axes: Axes, most_columns: int = 2) -> Figure:
    """Beneath the plot, where it hides nothing."""
    figure, labels = axes.get_figure(root=True), axes.get_legend_handles_labels()[1]
    assert figure is not None
    columns = most_columns if max(map(len, labels), default=0) <= LONGEST_LABEL_IN_TWO_COLUMNS else 1
    figure.set_figheight(figure.get_figheight() + LEGEND_ROW * -(-len(labels) // columns))
    figure.legend(loc="outside lower center", ncols=columns)
    return figure


def rendered(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    with styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The page's tables have the name in full.
        undated = {"CreationDate": None} if kind == "pdf" else {}
        figure.savefig(file, format=kind, dpi=DOTS_AN_INCH, metadata=undated)
    figure.set_layout_engine("none")  # Laying out is half the work, and once serves every format.
    return file.getvalue()
