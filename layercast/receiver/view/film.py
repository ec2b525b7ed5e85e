"""A clip for a browser to play. Frames go stacked in sheets, so that one request brings many."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import count
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from layercast.core.clip import ClipFormat, VideoFrame
from layercast.media.clips import to_rgb
from layercast.receiver.view.stills import Still, as_image, outline_image, outline_labels, shrunk

LARGEST_SIDE = 960
OUTLINE_SIDE = 480
SHEET_FRAMES = 16
SPARE_SECONDS = 0.25
"""A browser may fall behind by this much, and two groups, before it skips ahead."""


class _Sheet(NamedTuple):
    serial: int
    frames: int
    stills: dict[str, Still]


class Film:
    """The latest frames of one or more panes, which play in step. They are drawn only if a browser asks."""

    def __init__(self, format: ClipFormat) -> None:
        self._format = format
        self._sheets: deque[_Sheet] = deque()
        self._serials = count(1)
        self._longest_group = 0

    @property
    def stills(self) -> dict[str, Still]:
        return {
            f"{name}-{sheet.serial}": still for sheet in self._sheets for name, still in sheet.stills.items()
        }

    def add(self, group: Mapping[str, Sequence[VideoFrame]]) -> None:
        """Each pane's next frames, equal in number."""
        length = len(next(iter(group.values())))
        for start in range(0, length, SHEET_FRAMES):
            stills = {}
            for name, all_frames in group.items():
                frames = all_frames[start : start + SHEET_FRAMES]
                stills[name] = Still(partial(_stacked, self._picture, frames))
                if any(frame.regions is not None for frame in frames):
                    stills[f"{name}-outlines"] = Still(partial(_stacked, _outlines, frames))
            self._sheets.append(_Sheet(next(self._serials), len(frames), stills))
        self._longest_group = max(self._longest_group, length)
        while sum(sheet.frames for sheet in self._sheets) - self._sheets[0].frames >= self._kept_frames:
            self._sheets.popleft()

    def poster(self, frame: VideoFrame) -> Still:
        return Still(partial(self._picture, frame))

    def describe(self) -> dict[str, Any]:
        format = self._format
        return {
            "rate": float(format.frame_rate),
            "shape": float(format.aspect * format.width / format.height),
            "sheets": [{**sheet._asdict(), "stills": list(sheet.stills)} for sheet in self._sheets],
        }

    @property
    def _kept_frames(self) -> int:
        return 2 * self._longest_group + min(ceil(SPARE_SECONDS * self._format.frame_rate), SHEET_FRAMES)

    def _picture(self, frame: VideoFrame) -> Image.Image:
        return shrunk(as_image(to_rgb(frame, self._format)), LARGEST_SIDE)


def _outlines(frame: VideoFrame) -> Image.Image:
    regions = np.zeros_like(frame.planes[0]) if frame.regions is None else frame.regions
    return outline_image(outline_labels(regions, OUTLINE_SIDE))


def _stacked(draw: Callable[[VideoFrame], Image.Image], frames: Sequence[VideoFrame]) -> Image.Image:
    images = list(map(draw, frames))
    width, height = images[0].size
    sheet = images[0].crop((0, 0, width, height * len(images)))  # Unlike a new image, this keeps the palette.
    for number, image in enumerate(images):
        sheet.paste(image, (0, number * height))
    return sheet
