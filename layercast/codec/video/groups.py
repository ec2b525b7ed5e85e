"""A clip as groups of frames, each of which is coded and sent on its own."""

from binascii import crc_hqx
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import numpy as np

from layercast.core.clip import Clip, ClipFormat, VideoFrame, check_clip, check_frame
from layercast.core.errors import InputError
from layercast.core.limits import FRAMES, PIXELS


@dataclass(frozen=True)
class Place:
    """Where a group belongs."""

    format: ClipFormat
    clip_id: int
    """16 bits from the first frame, to tell one clip's groups from another's."""

    gop: int
    first: int
    count: int
    total: int | None = None
    """The frames in the whole clip, if the sender knew."""

    is_last: bool = False

    def __post_init__(self) -> None:
        width, height = self.format.width, self.format.height
        frames = max(self.first + self.count, self.total or 0)
        PIXELS.check(self.count * height * width, f"a group of {self.count} frames of {width}x{height}")
        FRAMES.check(frames, f"a clip of {frames} frames")

    def reduced(self, scale: int, every: int) -> "Place":
        """The same place in the clip that is `scale` times smaller, and has one in `every` frames."""
        whole = self.format
        width, height = -(-whole.width // scale), -(-whole.height // scale)
        gop, first, count, total = (
            -(-each // every) for each in (self.gop, self.first, self.count, self.total or 0)
        )
        smaller = replace(whole, width=width, height=height, frame_rate=Fraction(whole.frame_rate) / every)
        return Place(smaller, self.clip_id, gop, first, count, total or None, self.is_last)


@dataclass(frozen=True, eq=False)
class Group:
    place: Place
    frames: tuple[VideoFrame, ...]


def groups_of(clip: Clip, gop: int, priority: Iterable[int] | None = None) -> Iterator[Group]:
    """No frame is read ahead, so only a short group or a known count marks the last."""
    check_clip(clip)
    source = (_checked(frame, number, clip.format) for number, frame in enumerate(clip.frames))
    first, clip_id, unseen = 0, None, set(priority or ())
    while frames := tuple(islice(source, gop)):
        clip_id = crc_hqx(frames[0].planes[0].tobytes(), 0) if clip_id is None else clip_id
        end = first + len(frames)
        total = end if len(frames) < gop else clip.count if end <= (clip.count or 0) else None
        yield Group(Place(clip.format, clip_id, gop, first, len(frames), total, end == total), frames)
        first = end
        unseen = {label for label in unseen if not any(np.any(frame.regions == label) for frame in frames)}
    if first == 0:
        raise InputError("the clip has no frames")
    if unseen:
        raise InputError(f"a priority is given for region {unseen.pop()!r}, but no frame has that label")


def _checked(frame: VideoFrame, number: int, format: ClipFormat) -> VideoFrame:
    check_frame(frame, format, f"frame {number}")
    return VideoFrame(tuple(map(np.asarray, frame.planes)), frame.regions)
