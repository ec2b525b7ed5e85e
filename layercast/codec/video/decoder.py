"""Any prefix of a group's stream to its frames."""

import numpy as np

from layercast.codec.regions.labels import label_map
from layercast.codec.video import temporal
from layercast.codec.video.groups import Group, Place
from layercast.codec.video.header import Header
from layercast.codec.video.motion.coding import decode_fields
from layercast.codec.video.outlines import decode_outlines
from layercast.codec.video.parts import take_apart
from layercast.codec.video.priorities import HIDDEN, emphasis_of, weights_of
from layercast.codec.video.spatial import restore_plane
from layercast.codec.video.strands import Shelves
from layercast.codec.video.temporal import Frames
from layercast.codec.video.threads import side_by_side
from layercast.codec.video.tiers import predicted_in, sides_of, traded
from layercast.codec.video.weave import decode_weave
from layercast.core.clip import ClipFormat, VideoFrame
from layercast.core.picture import Array


def find_place(data: bytes, whole: bool = False) -> Place | None:
    """With `whole`, as it was before any cut. None if `data` ends inside the header."""
    parts = take_apart(data)
    return None if parts is None else parts.header.whole if whole else parts.header.place


def decode_group(data: bytes, scale: int = 1, every: int = 1) -> Group | None:
    """One in `every` frames, `scale` times smaller each way. None if `data` ends inside the header."""
    if (parts := take_apart(data)) is None:
        return None
    header, shown = parts.header, parts.header.reduced(scale, every)
    format, count, scale = header.whole.format, header.whole.count, 1 << shown.dropped_levels
    coarse, *motion, exact = parts.sections
    drawn, maps = (
        decode_outlines(coarse, exact, format.shapes[0], count) if header.sections[0].size else (None, [])
    )
    shelves = Shelves(header)
    decode_weave(shelves, header.planes, parts.coefficients)

    def restore(frame: int) -> list[Array]:
        weights = weights_of(drawn.codes, drawn.maps[traded(frame, count)]) if drawn else None
        return [
            restore_plane(
                layout,
                shelves.of(frame, number),
                header.gain(frame),
                emphasis_of(weights, format.halvings[number], header.levels),
                shown.dropped_levels,
            )
            for number, layout in enumerate(shelves.layouts)
        ]

    planes = dict(zip(shown.frames, side_by_side(restore, shown.frames), strict=True))
    frames = Frames(planes, [(scale << down, scale << across) for down, across in format.halvings])
    for tier, coded in zip(shown.tiers, motion, strict=False):
        temporal.lift(frames, _fields(header, tier, coded), tier, count, -1)
        if tier == header.tiers[0]:
            temporal.trade_places(frames, count)

    def finish(frame: int) -> VideoFrame:
        if drawn is None:
            return VideoFrame(tuple(_as_samples(plane, format) for plane in planes.pop(frame)))
        regions = maps[shown.pictured[shown.frames.index(frame)]][::scale, ::scale]
        hidden = (drawn.codes == HIDDEN)[regions]
        for plane, (down, across) in zip(planes[frame], format.halvings, strict=True):
            plane[hidden[:: 1 << down, :: 1 << across]] = 0
        samples = tuple(_as_samples(plane, format) for plane in planes.pop(frame))
        return VideoFrame(samples, label_map(drawn.labels, regions))

    return Group(shown.place, tuple(side_by_side(finish, shown.frames)))


def _fields(header: Header, tier: int, data: bytes) -> dict[int, Array | None]:
    frames = predicted_in(tier, header.whole.count)
    sides = [sides_of(frame, header.whole.count) for frame in frames]
    return dict(zip(frames, decode_fields(data, sides, header.whole.format.shapes[0]), strict=True))


def _as_samples(plane: Array, format: ClipFormat) -> Array:
    plane += 128
    plane *= (format.peak + 1) / 256
    return np.asarray(
        np.rint(plane, out=plane).clip(0, format.peak, out=plane), np.uint8 if format.bits == 8 else np.uint16
    )
