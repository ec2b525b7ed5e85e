"""A group of frames to a stream."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from layercast.codec.catalogue import Kind
from layercast.codec.options import MAX_LEVELS
from layercast.codec.streams import checked_size
from layercast.codec.subbands.survey import survey
from layercast.codec.subbands.weights import energy_9_7
from layercast.codec.video import temporal
from layercast.codec.video.groups import Group
from layercast.codec.video.header import Header, gain_code
from layercast.codec.video.layering import Insert, layers_of
from layercast.codec.video.motion.coding import encode_fields
from layercast.codec.video.options import LEAST_LEVELS, VideoOptions
from layercast.codec.video.outlines import Outlines, encode_coarse, encode_exact, number_frames
from layercast.codec.video.pooling import halved
from layercast.codec.video.prediction import GAIN_POWER, Analysis, analyse_in_time
from layercast.codec.video.priorities import HIDDEN, emphasis_of, weights_of, without_hidden
from layercast.codec.video.spatial import quantise_plane
from layercast.codec.video.strands import Shelves
from layercast.codec.video.temporal import Frames
from layercast.codec.video.threads import side_by_side
from layercast.codec.video.tiers import predicted_in, sides_of, traded
from layercast.codec.video.weave import WeaveEncoder
from layercast.core.errors import InputError
from layercast.core.picture import Array
from layercast.core.source import Encoding
from layercast.core.stream import Stream, pack

COARSEST_SIDE = 8
OUTLINE_SHARE = 0.05
"""Of the budget: the most that coarse outlines take to be finer than they must."""

_log = logging.getLogger(__name__)


class GroupEncoder:
    """Makes streams of one group. Its motion and outlines are as fine as pays at `usual_size` bytes.

    Two things save time. If `hurried`, blocks are not tuned as they overlap. With `every`, it codes only one
    in so many frames, as if the others had been cut.
    """

    def __init__(
        self,
        group: Group,
        options: VideoOptions,
        usual_size: int | None,
        every: int = 1,
        hurried: bool = False,
    ) -> None:
        format = group.place.format
        self.shape = format.height, format.width
        usual_levels = min(max((max(self.shape) // COARSEST_SIDE).bit_length() - 1, LEAST_LEVELS), MAX_LEVELS)
        cut = Header(group.place, options.levels or usual_levels).reduced(1, every)
        header = Header(cut.place, cut.levels)
        truth, drawn, coarse, exact = _code_outlines(group, options, usual_size)
        places = [traded(frame, group.place.count) for frame in cut.frames]
        weights = [weights_of(drawn.codes, drawn.maps[place]) if drawn else None for place in places]
        frames = _as_floats(group, truth, cut.pictured)
        analysis = analyse_in_time(frames, header, weights, usual_size, hurried)
        gains = temporal.synthesis_gains(analysis.fields, header.whole.count)
        header = replace(header, gains=tuple(map(gain_code, gains**GAIN_POWER)))

        # These take each frame's weighted squared errors to the clip's mean over all samples.
        mean_weight = np.mean([1 if each is None else each.mean() for each in weights])
        units = gains**2 / (mean_weight * len(gains) * sum(height * width for height, width in format.shapes))
        self._weave, energy = _quantised(frames, header, weights, units)
        self._header = replace(cut, gains=header.gains, planes=self._weave.planes)
        motion = [_motion(analysis, header, tier, units) for tier in header.tiers]
        self._inserts = [Insert("outlines", coarse), *motion, Insert("outlines, exact", exact)]
        self._blank_distortion = energy + sum(insert.gain for insert in self._inserts)

    def stream(self, size: int | None) -> Stream:
        size = checked_size(size)
        data = self._weave.encode(size)
        layers = layers_of(self._header, data, self._weave.turns, self._inserts, size)
        return pack(Kind.GROUP, Encoding(tuple(layers), self._blank_distortion), size)


def _code_outlines(
    group: Group, options: VideoOptions, size: int | None
) -> tuple[Outlines | None, Outlines | None, bytes, bytes]:
    """The true outlines, the coarse ones as a decoder draws them, and the bytes of coarse and exact."""
    regions = [frame.regions for frame in group.frames]
    if all(each is None for each in regions):
        if options.priority:
            raise InputError("a priority is given, but the clip has no regions")
        return None, None, b"", b""
    truth = number_frames(regions, group.place.format.shapes[0], options.priority or {})
    coarse, drawn = encode_coarse(truth, size and int(OUTLINE_SHARE * size))
    return truth, drawn, coarse, encode_exact(truth, drawn) if options.outline == "exact" else b""


def _as_floats(group: Group, truth: Outlines | None, chosen: Sequence[int]) -> Frames:
    format, planes = group.place.format, {}
    unit = np.float32(256 / (format.peak + 1))
    for number, frame in enumerate(chosen):
        planes[number] = [
            np.ascontiguousarray(each, np.float32) * unit - 128 for each in group.frames[frame].planes
        ]
        if truth and HIDDEN in truth.codes:
            shown = (truth.codes != HIDDEN)[truth.maps[frame]]
            if not shown.any():  # No error, since an object may leave the scene and come back.
                _log.warning("some frames have only regions of priority 0, so they will be blank")
            planes[number] = [
                without_hidden(plane, halved(shown, *halving) == 1)
                for plane, halving in zip(planes[number], format.halvings, strict=True)
            ]
    return Frames(planes, [(1 << down, 1 << across) for down, across in format.halvings])


def _quantised(
    frames: Frames, header: Header, weights: list[Array | None], units: Array
) -> tuple[WeaveEncoder, float]:
    """The coder of the lifted frames, which are used up, and the distortion before its first byte."""
    shelves, halvings = Shelves(header), header.whole.format.halvings
    shape = len(header.frames), len(halvings), len(shelves.layouts[0].bands)
    energies, tops = np.zeros(shape), np.zeros(shape, np.int64)

    def quantise(frame: int) -> None:
        for number, plane in enumerate(frames.planes.pop(frame)):
            layout, store = shelves.layouts[number], shelves.of(frame, number)
            emphasis = emphasis_of(weights[frame], halvings[number], header.levels)
            quantise_plane(plane, layout, store, header.gain(frame), emphasis)
            energies[frame, number], tops[frame, number] = (each[:, 0] for each in survey(layout, store))

    side_by_side(quantise, header.frames)
    by_frame = [units[frame] / header.gain(frame) ** 2 for frame in header.frames]
    errors = np.einsum(
        "f,p,b->fpb", by_frame, np.ones(len(halvings)), list(map(energy_9_7, shelves.layouts[0].bands))
    )
    return WeaveEncoder(shelves, tops, errors), float((energies * errors).sum())


def _motion(analysis: Analysis, header: Header, tier: int, units: Array) -> Insert:
    count = header.whole.count
    frames = predicted_in(tier, count)
    fields, sides = [analysis.fields[frame] for frame in frames], [sides_of(frame, count) for frame in frames]
    saving = sum(max(analysis.savings[frame], 0) * units[frame] for frame in frames)
    data = encode_fields(fields, sides, header.whole.format.shapes[0])
    return Insert(f"motion, tier {tier + 1}", data, saving)
