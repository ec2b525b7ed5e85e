"""The paper on which the demo's contact sheets are drawn."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from layercast.core.picture import Array

PAPER, PANEL, INK, FAINT, LOST = "#12151c", "#1d222d", "#eef1f6", "#8f9ab0", "#f2555a"
CURVES = {"unequal": "#ffb84d", "equal": "#5cc8ff", "none": "#9aa3b5"}

# The layout, in pixels.
TILE, GAP, LEFT, RIGHT, PLOT, FOOTER = 280, 10, 76, 36, 250, 68
DPI = 100


class Page:
    """A figure that is laid out in pixels from its top left corner."""

    def __init__(self, width: int, height: int) -> None:
        self._size = np.array([width, height])
        self._figure = Figure(figsize=(width / DPI, height / DPI), dpi=DPI, facecolor=PAPER)

    def text(self, x: float, y: float, words: str, **style: object) -> None:
        left, down = (x, y) / self._size
        self._figure.text(left, 1 - down, words, {"color": INK, **style}, parse_math=False)

    def axes(self, x: int, y: int, width: int, height: int) -> Axes:
        (left, down), (across, tall) = (x, y) / self._size, (width, height) / self._size
        axes = self._figure.add_axes((left, 1 - down - tall, across, tall), facecolor=PANEL)
        axes.spines[:].set_visible(False)
        axes.tick_params(colors=FAINT, length=0, labelsize=10, pad=6)
        return axes

    def title(self, words: str, subtitle: str) -> None:
        self.text(LEFT, 54, words, size=23, weight="bold")
        self.text(LEFT, 88, subtitle, size=12, color=FAINT)

    def row(self, name: str, tiles: Sequence[Array | None], top: int, height: int) -> None:
        self.text(
            LEFT - 22, top + height / 2, name, size=12, color=FAINT, rotation=90, ha="center", va="center"
        )
        for place, tile in enumerate(tiles):
            x = LEFT + place * (TILE + GAP)
            axes = self.axes(x, top, TILE, height)
            axes.set(xticks=[], yticks=[])
            if tile is None:
                self.text(x + TILE / 2, top + height / 2, "nothing yet", size=11, color=FAINT, ha="center")
            else:
                axes.imshow(tile, interpolation="nearest")

    def png(self) -> bytes:
        self._figure.savefig(file := io.BytesIO(), format="png", dpi=DPI)
        return file.getvalue()


def dress_plot(axes: Axes, label: str) -> None:
    axes.set_ylabel(label, color=FAINT, size=11)
    axes.grid(axis="y", color=PAPER, linewidth=1.2)
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        frameon=False,
        labelcolor=INK,
        fontsize=11,
        borderaxespad=0.2,
    )
