"""One clip's groups, in order, to an unbroken run of frames: what is missing is concealed."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from layercast.codec.video import Group
from layercast.core.clip import ClipFormat, VideoFrame
from layercast.core.errors import InputError
from layercast.core.limits import PIXELS
from layercast.receiver.clips.reel import Arrival

LONGEST_FADE = 1
"""Seconds. Across a longer gap the two sides have little in common, and the last frame is held."""

LONGEST_GAP, GAP_PICTURES = 1800, 4
"""No more frames are made up at once, nor more pixels than so many of the largest pictures have."""

LEAST_SHARE = 1 / 32
"""Of the bytes that groups have had. A torn group with fewer is a blur, and those around it are better."""

Decode = Callable[[bytes], Group | None]

_log = logging.getLogger(__name__)


class Shot(NamedTuple):
    gap: Iterator[VideoFrame]
    """What stands for the frames that were lost before these."""

    frames: list[VideoFrame]


class Projector:
    """A clip that `is_played` as it comes starts where it is joined, or it would stay that far behind."""

    def __init__(self, decode: Decode, longest_gap: int = LONGEST_GAP, is_played: bool = False) -> None:
        self.format: ClipFormat | None = None
        """Known from the first shot on."""

        self.frames = self.concealed = 0
        self._decode, self._longest_gap, self._is_played = decode, longest_gap, is_played
        self._last: VideoFrame | None = None
        self._next = self._total = self._usual_bytes = 0

    def project(self, arrival: Arrival) -> Shot | None:
        """None if the group counts as lost."""
        place, data = arrival.place, arrival.data
        self._total = place.total or self._total
        is_small = len(data) < LEAST_SHARE * self._usual_bytes * place.count  # So is a whole one of black.
        self._usual_bytes = len(data) // place.count
        if (is_small and not arrival.reception.complete) or (group := self._decoded(data)) is None:
            return None
        every = place.gop // group.place.gop  # A sender that is short of time thins the frame rate.
        frames = [group.frames[number // every] for number in range(place.count)]
        self.format = replace(group.place.format, frame_rate=place.format.frame_rate)
        missing = place.first - self._next
        if self._last is None and missing > 2 * place.gop and (self._is_played or not place.total):
            missing = 0  # It was joined late, and has no count to keep.
        gap = self._bridge(self._last or frames[0], frames[0], missing)
        self.frames += place.count
        self.concealed += place.count - len(set(frames))
        self._last, self._next = frames[-1], place.first + place.count
        return Shot(gap, frames)

    def ending(self) -> Iterator[VideoFrame]:
        """What stands for the last groups, if they never came and the sender said how long the clip is."""
        missing, self._next = max(self._total - self._next, 0), max(self._total, self._next)
        return iter(()) if self._last is None else self._bridge(self._last, self._last, missing)

    @property
    def is_over(self) -> bool:
        return 0 < self._total <= self._next

    def _decoded(self, data: bytes) -> Group | None:
        try:
            return self._decode(data)
        except InputError as error:
            _log.warning(f"frames of a clip cannot be shown: {error}")
            return None

    def _bridge(self, before: VideoFrame, after: VideoFrame, count: int) -> Iterator[VideoFrame]:
        assert self.format
        if count > min(self._longest_gap, GAP_PICTURES * PIXELS.value // before.planes[0].size):
            _log.warning("a long gap in a clip is left out, so the clip has fewer frames than were sent")
            return iter(())
        self.frames, self.concealed = self.frames + count, self.concealed + count
        if before is after or count > LONGEST_FADE * self.format.frame_rate:
            return repeat(before, count)
        return (_between(before, after, step / (count + 1)) for step in range(1, count + 1))


def _between(before: VideoFrame, after: VideoFrame, share: float) -> VideoFrame:
    planes = (
        np.rint(old + np.float32(share) * np.subtract(new, old, dtype=np.float32)).astype(old.dtype)
        for old, new in zip(before.planes, after.planes, strict=True)
    )
    return VideoFrame(tuple(planes), (before if share < 0.5 else after).regions)
