"""The plots that a sweep's results allow, in the order of the page."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from layercast.sims.estimates import series
from layercast.sims.report.grouping import charts, contests, plannings
from layercast.sims.report.plans import forecast_layers, protection_plot, spending_plot
from layercast.sims.report.quality import SCORE_LABELS, frame_plot, quality_plot, region_plot, time_plot
from layercast.sims.report.style import Styles, styled
from layercast.sims.sweep.study import Study
from layercast.sims.sweep.summary import Summary

CONTESTS_SHOWN = 3


class Plot(NamedTuple):
    heading: str
    name: str
    figure: Figure


class _Kind(NamedTuple):
    """A plot that is drawn for each contest."""

    heading: str
    name: str
    draw: Callable[[str, Sequence[Summary], Styles], Figure]
    suits: Callable[[Summary], object]


_OF_TRIALS = (
    _Kind("Quality against time", "time", time_plot, lambda each: series(each.scores, "psnr_by_share")),
    _Kind("Quality by frame", "frames", frame_plot, lambda each: series(each.scores, "frame_psnr")),
    _Kind("Quality by region", "regions", region_plot, lambda each: series(each.scores, "region_psnr")),
)
_OF_PLANS = (
    _Kind("Protection by layer", "protection", protection_plot, forecast_layers),
    _Kind("Where the bytes went", "bytes", spending_plot, lambda each: each.spending),
)
PLOT_NAMES = (*SCORE_LABELS, *(kind.name for kind in (*_OF_TRIALS, *_OF_PLANS)))


def sections(study: Study, summaries: Sequence[Summary]) -> Iterator[Plot]:
    styles = Styles(point.rival for point in study.points)
    with styled():
        for number, chart in enumerate(charts(summaries), 1):
            for score in SCORE_LABELS:
                if all(score in summary.scores for _, summary in chart.points):
                    yield Plot("Quality", f"{score}-{number}", quality_plot(chart, score, styles))
        for kinds, meetings in ((_OF_TRIALS, contests), (_OF_PLANS, plannings)):
            for heading, name, draw, suits in kinds:
                for number, (about, rivals) in enumerate(meetings(summaries, CONTESTS_SHOWN).items(), 1):
                    if any(map(suits, rivals)):
                        yield Plot(heading, f"{name}-{number}", draw(about, rivals, styles))
