"""Plots of scores with their intervals: against the channel or the budget, time, region and frame."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, NullFormatter

from layercast.core.picture import Array
from layercast.sims.estimates import Estimate, series
from layercast.sims.report.grouping import AXIS_LABELS, Chart, grouped, joined
from layercast.sims.report.style import Styles, label, new_plot, with_legend
from layercast.sims.sweep.summary import Summary

SCORE_LABELS = {
    "psnr": "PSNR of the mean squared error, dB",
    "mean_psnr": "mean PSNR, dB",
    "ms_ssim": "MS-SSIM",
}
MOST_REGIONS = 8


def quality_plot(chart: Chart, score: str, styles: Styles) -> Figure:
    summaries = [summary for _, summary in chart.points]
    title = joined(chart.about, _planning(summaries))
    if chart.axis is None:
        rows = grouped(summaries, lambda each: each.point.channel)
        scores = {name: {each.point.rival: each.scores[score] for each in row} for name, row in rows.items()}
        axes = _dot_plot(title, SCORE_LABELS[score], scores, styles)
        bounds = [
            (each, list(rows).index(each.point.channel)) for each in summaries if _has_bound(each, score)
        ]
        for rival, marks in grouped(bounds, lambda pair: pair[0].point.rival).items():
            values, places = np.array([(each.figure("capacity_psnr"), row) for each, row in marks]).T
            axes.vlines(values, places - 0.4, places + 0.4, **_bound_style(rival, styles))
        return with_legend(axes)
    axes = new_plot(title, chart.axis, SCORE_LABELS[score])
    for rival, points in grouped(chart.points, lambda pair: pair[1].point.rival).items():
        points.sort(key=lambda pair: pair[0])
        _line_with_bars(axes, rival, {place: each.scores[score] for place, each in points}, styles)
        if bounded := {
            place: each.figure("capacity_psnr") for place, each in points if _has_bound(each, score)
        }:
            axes.plot(list(bounded), np.array(list(bounded.values())), **_bound_style(rival, styles))
    if chart.axis == AXIS_LABELS["bits"] and min(place for place, _ in chart.points) > 0:
        _logarithmic(axes)
    return with_legend(axes)


def time_plot(about: str, rivals: Sequence[Summary], styles: Styles) -> Figure:
    axes = new_plot(joined(about, _planning(rivals)), "seconds", SCORE_LABELS["mean_psnr"])
    _series_lines(axes, rivals, "psnr_by_share", lambda each: each.figure("seconds") or 0, styles)
    axes.set_xlim(left=0)
    return with_legend(axes)


def frame_plot(about: str, rivals: Sequence[Summary], styles: Styles) -> Figure:
    axes = new_plot(joined(about, _planning(rivals)), "frame", SCORE_LABELS["mean_psnr"])
    _series_lines(axes, rivals, "frame_psnr", lambda _: 1, styles)
    for line in axes.lines:
        line.set_markevery(0.1)
    return with_legend(axes)


def region_plot(about: str, rivals: Sequence[Summary], styles: Styles) -> Figure:
    rows: dict[str, dict[str, Estimate]] = {}
    for each in rivals:
        for region, score in list(series(each.scores, "region_psnr").items())[:MOST_REGIONS]:
            rows.setdefault(f"region {region}", {})[each.point.rival] = score
    return with_legend(_dot_plot(joined(about, _planning(rivals)), SCORE_LABELS["psnr"], rows, styles))


def _planning(summaries: Sequence[Summary]) -> str:
    if len(plans := {each.point.planning for each in summaries}) == 1:
        return f"plans {plans.pop()}"
    if all(each.point.expect for each in summaries):
        return "plans fixed"
    fixed = dict.fromkeys(each.point.rival for each in summaries if each.point.expect)
    return f"plans made again at each point, but fixed for {' and '.join(map(repr, fixed))}"


def _has_bound(summary: Summary, score: str) -> bool:
    return score == "psnr" and summary.figure("capacity_psnr") is not None


def _bound_style(rival: str, styles: Styles) -> dict[str, Any]:
    return {"color": styles.colour(rival), "linestyle": ":", "label": label(f"{rival} at capacity")}


def _ends(scores: Sequence[Estimate]) -> Array:
    """Three rows: the values, and the low and high ends of their intervals."""
    return np.array([(value, *(interval or (value, value))) for value, interval in scores]).T


def _line_with_bars(axes: Axes, rival: str, scores: Mapping[float, Estimate], styles: Styles) -> None:
    """With few trials an interval is wide, and bands would cover the plot."""
    (values, lows, highs), places = _ends(list(scores.values())), list(scores)
    faint: dict[str, Any] = {"color": styles.colour(rival), "alpha": 0.5}
    axes.vlines(places, lows, highs, linewidth=0.7, **faint)
    axes.plot(places * 2, [*lows, *highs], linestyle="", marker="_", markersize=5, **faint)
    axes.plot(places, values, **styles.line(rival))


def _line_in_band(axes: Axes, rival: str, scores: Mapping[float, Estimate], styles: Styles) -> None:
    values, lows, highs = _ends(list(scores.values()))
    axes.fill_between(list(scores), lows, highs, color=styles.colour(rival), alpha=0.15, linewidth=0)
    axes.plot(list(scores), values, **styles.line(rival))


def _series_lines(
    axes: Axes, rivals: Sequence[Summary], kind: str, unit: Callable[[Summary], float], styles: Styles
) -> None:
    for each in rivals:
        if scores := {float(place) * unit(each): score for place, score in series(each.scores, kind).items()}:
            _line_in_band(axes, each.point.rival, scores, styles)


def _dot_plot(title: str, score: str, rows: Mapping[str, Mapping[str, Estimate]], styles: Styles) -> Axes:
    """A row for each name, in which each rival has a dot and a bar."""
    rivals = list(dict.fromkeys(rival for row in rows.values() for rival in row))
    axes = new_plot(title, score, height=1.1 + len(rows) * (0.25 + 0.12 * len(rivals)))
    for number, rival in enumerate(rivals):
        places = np.array([place for place, row in enumerate(rows.values()) if rival in row], float)
        places += 0.7 * ((number + 0.5) / len(rivals) - 0.5)
        values, lows, highs = _ends([row[rival] for row in rows.values() if rival in row])
        axes.hlines(places, lows, highs, color=styles.colour(rival))
        axes.plot(values, places, linestyle="", **styles.line(rival))
    axes.set_yticks(range(len(rows)), [label(name, 24) for name in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.grid(axis="y", visible=False)
    return axes


def _logarithmic(axes: Axes) -> None:
    """With plain ticks, since the usual ones are written as mathematics."""
    axes.set_xscale("log")
    axes.xaxis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())
