"""Scores the frames that a receiver showed against those that were sent. All but one score are of luma."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from weakref import WeakKeyDictionary

import numpy as np

from layercast.core.clip import ClipFormat, VideoFrame
from layercast.core.picture import Array
from layercast.sims.judge import MOST_REGIONS
from layercast.sims.scores import decibels
from layercast.sims.similarity import similarities
from layercast.sims.subject import Measures

MOST_SERIES_FRAMES = 300
"""In a longer clip, `frame_psnr` has only every so many frames."""


class ClipJudge:
    def __init__(self, format: ClipFormat, originals: Sequence[VideoFrame], regions: Array | None) -> None:
        """`regions` is (frames, H, W)."""
        self._originals, self._regions, self._unit = originals, regions, np.float32(255 / format.peak)
        self._known: WeakKeyDictionary[VideoFrame, dict[int, Measures]] = WeakKeyDictionary()
        self._labels: list[int] = []
        if regions is not None:
            labels, areas = np.unique(regions, return_counts=True)
            self._labels = labels[np.argsort(-areas, kind="stable")[:MOST_REGIONS]].tolist()
        self.grey = VideoFrame(
            tuple(np.full_like(each, format.peak // 2 + 1) for each in originals[0].planes)
        )
        """What is scored when nothing arrives."""

    def measures(self, shown: Sequence[VideoFrame]) -> dict[str, float]:
        """Each is a mean over the frames that have it."""
        rows, step = defaultdict(list), -(-len(self._originals) // MOST_SERIES_FRAMES)
        for number, frame in zip(range(len(self._originals)), shown, strict=True):
            for name, value in self._remembered(number, frame).items():
                rows[name].append(value)
        series = {f"frame_psnr/{number}": rows["mean_psnr"][number] for number in range(0, len(shown), step)}
        return {name: fmean(row) for name, row in rows.items()} | series

    def worst(self, shown: Sequence[VideoFrame]) -> int:
        return max(range(len(shown)), key=lambda number: self._remembered(number, shown[number])["error"])

    def _remembered(self, number: int, frame: VideoFrame) -> Measures:
        known = self._known.setdefault(frame, {})
        if number not in known:
            known[number] = self._score(number, frame)
        return known[number]

    def _score(self, number: int, frame: VideoFrame) -> Measures:
        (luma, *colours), (shown, *shown_colours) = (
            [plane * self._unit for plane in each.planes] for each in (self._originals[number], frame)
        )
        errors = np.square(luma - shown, dtype=np.float64)
        measures = {"error": float(errors.mean()), "mean_psnr": decibels(errors.mean())}
        if colours:
            measures["chroma_error"] = float(
                np.square(np.subtract(colours, shown_colours), dtype=np.float64).mean()
            )
        overlaps = []
        for label in self._labels:
            if self._regions is not None and (inside := self._regions[number] == label).any():
                measures[f"region_error/{label}"] = float(errors[inside].mean())
                drawn = np.zeros_like(inside) if frame.regions is None else frame.regions == label
                overlaps += [np.count_nonzero(drawn & inside) / np.count_nonzero(drawn | inside)] * (
                    label != 0
                )
        if overlaps:
            measures["outline_iou"] = fmean(overlaps)
        return measures | similarities(luma[np.newaxis], shown[np.newaxis])
