"""One page that shows a transmission: picture, detail and outlines over time, and the rivals' quality."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from layercast.core.picture import Array, Picture
from layercast.sims.demo.comparison import Story
from layercast.sims.demo.page import (
    CURVES,
    FAINT,
    FOOTER,
    GAP,
    LEFT,
    LOST,
    PAPER,
    PLOT,
    RIGHT,
    TILE,
    Page,
    dress_plot,
)
from layercast.sims.demo.tiles import detail_window, outline_tile, picture_tile

HEADER, CAPTION, STRIP = 176, 54, 20


def contact_sheet(original: Array, story: Story, subtitle: str) -> bytes:
    """The page, as a PNG."""
    height = round(TILE * np.clip(original.shape[0] / original.shape[1], 0.4, 1.5))
    detail = detail_window(original)
    pictures = list(story.pictures.values())
    rows: dict[str, Callable[[Picture], Array]] = {
        "picture": lambda picture: picture_tile(picture.pixels, TILE, height),
        "detail": lambda picture: picture_tile(picture.pixels[detail], TILE, height),
    }
    if any(picture is not None and np.ptp(picture.regions) for picture in pictures):
        rows["outlines"] = lambda picture: outline_tile(picture, TILE, height)

    span, plot_top = len(pictures) * (TILE + GAP) - GAP, HEADER + len(rows) * (height + GAP) + CAPTION
    width = max(span, 4 * TILE + 3 * GAP)
    page = Page(LEFT + width + RIGHT, plot_top + PLOT + GAP + STRIP + FOOTER)
    page.title("What the receiver showed", subtitle)
    _draw_headings(page, story)
    for place, (name, make_tile) in enumerate(rows.items()):
        tiles = [None if picture is None else make_tile(picture) for picture in pictures]
        page.row(name, tiles, HEADER + place * (height + GAP), height)
    page.text(LEFT, plot_top - 14, "Each kind of protection on the same losses", size=13, weight="bold")
    _draw_curves(page.axes(LEFT, plot_top, width, PLOT), story)
    _draw_packets(page.axes(LEFT, plot_top + PLOT + GAP, width, STRIP), story)
    return page.png()


def _draw_headings(page: Page, story: Story) -> None:
    for place, sent in enumerate(story.pictures):
        x, psnr = LEFT + place * (TILE + GAP), story.curves["unequal"][sent]
        page.text(x, HEADER - 34, f"{sent * story.interval:.2f} s", size=14, weight="bold")
        page.text(x, HEADER - 12, f"{sent:,} packet{'s' * (sent > 1)} sent", size=10.5, color=FAINT)
        if psnr is not None:
            page.text(x + TILE, HEADER - 12, f"{psnr:.1f} dB", size=12, color=CURVES["unequal"], ha="right")


def _draw_curves(axes: Axes, story: Story) -> None:
    for name, curve in story.curves.items():
        sent, psnr = list(curve), np.array(list(curve.values()), float)
        ours = name == "unequal"
        label = f"{name}: " + ("no picture" if np.isnan(psnr[-1]) else f"{psnr[-1]:.1f} dB at the end")
        (line,) = axes.step(sent, psnr, where="post", color=CURVES[name], label=label, clip_on=False)
        line.set(linewidth=2.6 if ours else 1.7, zorder=3 + ours, marker="o", markevery=[-1])
        if name == "none":  # It often lies on top of "equal", which has to show through.
            line.set_dashes((3, 3))
    axes.set_xlim(0, max(story.pictures))
    axes.set_xticks([])
    dress_plot(axes, "PSNR, dB")


def _draw_packets(axes: Axes, story: Story) -> None:
    count = max(story.pictures)
    colours = [to_rgb("#39425a" if position in story.arrived else LOST) for position in range(count)]
    axes.imshow([colours], aspect="auto", extent=(0, count, 0, 1), interpolation="nearest")
    if count <= 300:
        axes.vlines(range(1, count), 0, 1, color=PAPER, linewidth=1.2)
    axes.set_yticks([])
    axes.set_xlabel("packets sent, with the lost ones in red", color=FAINT, size=11)
