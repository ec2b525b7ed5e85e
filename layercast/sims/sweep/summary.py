"""A point's scores over all its pictures, for tables, JSON and plots."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from layercast.core.files import write_file
from layercast.sims.estimates import Estimate, describe
from layercast.sims.sweep.results import Results
from layercast.sims.sweep.sheets import csv_line
from layercast.sims.sweep.study import Point, Study

FILE_NAME = "summary.csv"
FIGURES = ("predicted_psnr", "capacity_psnr", "seconds")
LISTED_ALWAYS = ("psnr", "mean_psnr", "outage", "ssim", "ms_ssim")


@dataclass(frozen=True)
class Summary:
    point: Point
    trials: int
    """Of each picture."""

    scores: dict[str, Estimate]
    facts: Sequence[dict[str, Any]]
    """Of each picture's transmission."""

    @classmethod
    def of(cls, point: Point, trials: int, results: Results) -> "Summary":
        return cls(point, trials, results.scores(point.keys, trials), [*map(results.facts, point.keys)])

    @property
    def ordered_scores(self) -> dict[str, Estimate]:
        """The main ones first."""
        return {name: self.scores[name] for name in LISTED_ALWAYS if name in self.scores} | self.scores

    def figure(self, name: str) -> float | None:
        """The mean of one of FIGURES."""
        values = [facts[name] for facts in self.facts]
        return None if None in values else fmean(values)

    @property
    def spending(self) -> dict[str, float]:
        return {
            use: fmean(facts["bytes"].get(use, 0) for facts in self.facts) for use in self.facts[0]["bytes"]
        }

    def describe(self) -> dict[str, Any]:
        figures = {name: self.figure(name) for name in FIGURES} | {"bytes": self.spending}
        return dict.fromkeys(LISTED_ALWAYS) | {"trials": self.trials} | figures | describe(self.scores)


def summarise(study: Study, results: Results) -> list[Summary]:
    """The points that are finished. A mean over only some of the pictures would mislead."""
    wanted = ((point, results.trials_wanted(point.keys, study.effort)) for point in study.points)
    return [
        Summary.of(point, trials, results)
        for point, trials in wanted
        if results.is_complete(point.keys, trials)
    ]


def complaints(study: Study) -> Iterator[str]:
    """A line for each point that failed."""
    for point in study.points:
        pairs = zip(study.pictures, point.keys, strict=True)
        if failed := [(picture, study.failures[key]) for picture, key in pairs if key in study.failures]:
            (picture, reason), others = failed[0], f" and {len(failed) - 1} more" * (len(failed) > 1)
            names = ", ".join(filter(None, (point.rival, point.budget, point.channel)))
            yield f"{names} failed on {picture}{others}: {reason}"


def write_summary(folder: Path, study: Study, summaries: Sequence[Summary]) -> None:
    rows = [_row(study, summary) for summary in summaries]
    columns = list(dict.fromkeys(name for row in rows for name in row))
    write_file(
        folder / FILE_NAME, b"".join(map(csv_line, [columns, *(map(row.get, columns) for row in rows)]))
    )


def _row(study: Study, summary: Summary) -> dict[str, object]:
    figures: dict[str, float | None] = {}
    for name, (value, interval) in summary.ordered_scores.items():
        low, high = interval or (None, None)
        figures |= {name: value, f"{name}_low": low, f"{name}_high": high}
    figures |= {name: summary.figure(name) for name in FIGURES}
    figures |= {f"bytes/{use}": amount for use, amount in summary.spending.items()}
    run = {"pictures": len(study.pictures), "trials": summary.trials, "seed": study.effort.seed}
    rounded = {name: None if value is None else round(value, 6) for name, value in figures.items()}
    return {**summary.point.describe(), **run, "version": study.version, **rounded}
