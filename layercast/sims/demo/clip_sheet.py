"""One page that shows a clip under each protection: a few of its frames, and the quality of all."""

from collections.abc import Mapping

import numpy as np

from layercast.core.clip import ClipFormat
from layercast.media.clips import to_rgb
from layercast.sims.demo.clip_rivals import Rival
from layercast.sims.demo.page import CURVES, FAINT, FOOTER, GAP, LEFT, PLOT, RIGHT, TILE, Page, dress_plot
from layercast.sims.demo.tiles import picture_tile

COLUMNS, HEADER, CAPTION = 4, 140, 54


def clip_sheet(rivals: Mapping[str, Rival], format: ClipFormat, subtitle: str) -> bytes:
    """The page, as a PNG."""
    height, width = (
        round(TILE * np.clip(format.height / format.width, 0.4, 1.5)),
        COLUMNS * (TILE + GAP) - GAP,
    )
    count, plot_top = len(rivals["unequal"].screening.frames), HEADER + len(rivals) * (height + GAP) + CAPTION
    numbers = [count * (2 * place + 1) // (2 * COLUMNS) for place in range(COLUMNS)]
    page = Page(LEFT + width + RIGHT, plot_top + PLOT + FOOTER)
    page.title("What each receiver showed", subtitle)
    for place, number in enumerate(numbers):
        page.text(LEFT + place * (TILE + GAP), HEADER - 12, f"frame {number}", size=12, weight="bold")
    page.text(LEFT, plot_top - 14, "Each kind of protection on the same losses", size=13, weight="bold")
    axes = page.axes(LEFT, plot_top, width, PLOT)
    for place, (name, rival) in enumerate(rivals.items()):
        pictures = (to_rgb(rival.screening.frames[number], format) for number in numbers)
        page.row(
            name,
            [picture_tile(each, TILE, height) for each in pictures],
            HEADER + place * (height + GAP),
            height,
        )
        curve = {
            int(key.partition("/")[2]): psnr
            for key, psnr in rival.measures.items()
            if key.startswith("frame_")
        }
        label = f"{name}: {rival.measures['mean_psnr']:.1f} dB"
        axes.plot(
            list(curve), list(curve.values()), color=CURVES[name], label=label, linewidth=2, zorder=5 - place
        )
    axes.margins(x=0)
    axes.set_xlabel("frame", color=FAINT, size=11)
    dress_plot(axes, "luma PSNR, dB")
    return page.png()
