"""Motion-compensated temporal lifting, in place on a group's frames.

Tier by tier, every second frame becomes its difference from a prediction, and then gives a share of that
difference back to the frames that predicted it. No step uses a coded frame, so any loss only blurs.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from layercast.codec.video.motion.field import BOTH, FUTURE, PAST, SIDES
from layercast.codec.video.motion.warping import (
    new_brush,
    new_canvas,
    padded,
    paint,
    reversed_strokes,
    strokes_of,
)
from layercast.codec.video.threads import side_by_side
from layercast.codec.video.tiers import predicted_in, references_of, traded
from layercast.core.picture import Array

UPDATE = 0.5
"""The share of a difference that goes back, times the share that the frame had in its prediction."""

Fields = Mapping[int, Array | None]
"""The motion of each predicted frame; None after a scene cut."""


class Frames(NamedTuple):
    planes: dict[int, list[Array]]
    """By frame; float32 about 0, on a scale of 256."""

    samples: Sequence[tuple[int, int]]
    """For each plane, the height and width of a sample in the pixels that motion is measured in."""


def trade_places(frames: Frames, count: int) -> None:
    middle = traded(0, count)
    frames.planes[0], frames.planes[middle] = frames.planes[middle], frames.planes[0]


def lift(frames: Frames, fields: Fields, tier: int, count: int, direction: int) -> None:
    """Analyse one tier if `direction` is 1, or synthesise it if -1."""
    moving = {frame: field for frame in predicted_in(tier, count) if (field := fields[frame]) is not None}
    strokes = {
        frame: [strokes_of(field, side) for side in range(len(references_of(frame, count)))]
        for frame, field in moving.items()
    }

    def predict(frame: int) -> None:
        for number, plane in enumerate(frames.planes[frame]):
            references = [frames.planes[each][number] for each in references_of(frame, count)]
            plane -= direction * prediction(references, strokes[frame], frames.samples[number])

    def update(frame: int) -> None:
        for side, neighbour in enumerate((frame + (1 << tier), frame - (1 << tier))):
            if neighbour in strokes:
                back = reversed_strokes(strokes[neighbour][side])
                for plane, difference, sample in zip(
                    frames.planes[frame], frames.planes[neighbour], frames.samples, strict=True
                ):
                    sums, weights = _painted([difference], [back], sample)
                    plane += np.float32(direction * UPDATE) * sums / np.maximum(weights, 1)

    for work, those in [(predict, moving), (update, range(0, count, 2 << tier))][::direction]:
        side_by_side(work, those)


def prediction(references: Sequence[Array], strokes: Sequence[Array], sample: tuple[int, int]) -> Array:
    """In a much reduced plane, the last samples may lie beyond every block's window. They stay at rest."""
    sums, weights = _painted(references, strokes, sample)
    if weights.min() > 0:
        return np.asarray(sums / weights)
    return np.asarray(np.divide(sums, weights, out=references[0].copy(), where=weights > 0))


def _painted(sources: Sequence[Array], strokes: Sequence[Array], sample: tuple[int, int]) -> Array:
    height, width = sources[0].shape
    canvas, brush = new_canvas(height, width), new_brush(*sample)
    for source, some in zip(padded(*sources), strokes, strict=True):
        paint(canvas, source, some, brush)
    return canvas[:, :height, :width]


def synthesis_gains(fields: Fields, count: int) -> Array:
    """For each frame, the length of the error in the clip for a unit of error in that frame's difference."""
    effects = np.eye(count)
    for tier in reversed(range((count - 1).bit_length())):
        links = [
            (frame, reference, share)
            for frame in predicted_in(tier, count)
            for reference, share in zip(references_of(frame, count), _shares(fields[frame]), strict=False)
        ]
        for frame, reference, share in links:
            effects[reference] -= UPDATE * share * effects[frame]
        for frame, reference, share in links:
            effects[frame] += share * effects[reference]
        if 2 << tier >= count:
            effects[[0, 1 << tier]] = effects[[1 << tier, 0]]
    return np.asarray(np.linalg.norm(effects, axis=0))


def _shares(field: Array | None) -> tuple[float, float]:
    """How much of a frame's prediction comes from the past, and from the future."""
    if field is None:
        return 0.0, 0.0
    past, future, both = (float(np.mean(field[..., SIDES] == sides)) for sides in (PAST, FUTURE, BOTH))
    return past + both / 2, future + both / 2
