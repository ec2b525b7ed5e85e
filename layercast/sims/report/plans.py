"""Plots of what the senders did: how well each layer is protected, and where the bytes went."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, NullFormatter

from layercast.sims.report.style import COLOURS, Styles, label, new_plot, with_legend
from layercast.sims.sweep.summary import Summary

LEAST_RISK = 1e-6


def forecast_layers(summary: Summary) -> list[dict[str, Any]]:
    """Those of the first picture. A plug-in scheme may not know their chances."""
    return [layer for layer in summary.facts[0]["plan"]["layers"] if layer["chance"] is not None]


def protection_plot(about: str, rivals: Sequence[Summary], styles: Styles) -> Figure:
    axes = new_plot(about, "bytes into the first picture's stream", "planned chance of missing a layer")
    for each in rivals:
        if layers := forecast_layers(each):
            edges = [layers[0]["start"], *(layer["start"] + layer["size"] for layer in layers)]
            risks = [max(1 - layer["chance"], LEAST_RISK) for layer in layers]
            axes.plot(edges, [risks[0], *risks], drawstyle="steps-pre", **styles.line(each.point.rival))
    axes.set(yscale="log", ylim=(None, 1.5), xlim=(0, None))
    axes.yaxis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())
    return with_legend(axes)


def spending_plot(about: str, rivals: Sequence[Summary], styles: Styles) -> Figure:
    axes = new_plot(about, "bytes sent", height=1 + 0.4 * len(rivals))
    spent, lefts = [each.spending for each in rivals], np.zeros(len(rivals))
    for number, use in enumerate(dict.fromkeys(use for each in spent for use in each)):
        if (widths := np.array([each.get(use, 0) for each in spent])).any():
            axes.barh(range(len(rivals)), widths, 0.6, lefts, color=COLOURS[number % len(COLOURS)], label=use)
            lefts += widths
    axes.set_yticks(range(len(rivals)), [label(each.point.rival, 24) for each in rivals])
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    return with_legend(axes, most_columns=4)
