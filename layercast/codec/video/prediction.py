"""The encoder's temporal analysis: what a bit is worth, each frame's motion, and the lifting."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from layercast.codec.subbands.forecast import bits_in_effect
from layercast.codec.subbands.layout import lay_out
from layercast.codec.video import temporal
from layercast.codec.video.header import Header
from layercast.codec.video.motion.field import still_field
from layercast.codec.video.motion.search import find_motion
from layercast.codec.video.motion.warping import strokes_of
from layercast.codec.video.priorities import emphasis_of
from layercast.codec.video.spatial import subbands_of
from layercast.codec.video.temporal import Frames
from layercast.codec.video.threads import side_by_side
from layercast.codec.video.tiers import predicted_in, references_of, sides_of
from layercast.core.picture import Array

PRICE = 0.2
"""Of a bit of motion, in squares of the least magnitude that is coded."""

BITS_FOR_A_COEFFICIENT = 8.0
"""The bits in a stream for each significant luma coefficient, motion and colour included."""

FIRST_SHARE = 0.3
"""Of the budget: what the base is taken to get, until the differences have been sampled."""

TUNING_ROUNDS = 2
BITS_FOR_A_BLOCK = 6
GAIN_POWER = 0.9
"""Frames are quantised by this power of their gains, which makes their qualities more even."""


class Analysis(NamedTuple):
    fields: dict[int, Array | None]
    savings: dict[int, float]
    """For each predicted frame, the weighted squared error that motion removes from a still prediction."""


def analyse_in_time(
    frames: Frames, header: Header, weights: Sequence[Array | None], size: int | None, hurried: bool
) -> Analysis:
    """Lift `frames` in place, with as much motion as pays in a stream of `size` bytes."""
    count, analysis = header.whole.count, Analysis({}, {})
    if count == 1:
        return analysis
    scout = _Scout(frames, header, weights)
    threshold = scout.last_threshold(size)

    def follow(frame: int) -> None:
        field, difference = scout.follow(frame, threshold, 0 if hurried else TUNING_ROUNDS)
        references = [frames.planes[each][0] for each in references_of(frame, count)]
        still = frames.planes[frame][0] - sum(references) / len(references)
        weight = 1 if (each := weights[frame]) is None else each
        analysis.fields[frame] = field
        analysis.savings[frame] = float(np.sum((still**2 - difference**2) * weight, dtype=np.float64))

    for tier in reversed(header.tiers):
        if tier == header.tiers[0]:
            temporal.trade_places(frames, count)
        side_by_side(follow, predicted_in(tier, count))
        temporal.lift(frames, analysis.fields, tier, count, 1)
    return analysis


class _Scout:
    def __init__(self, frames: Frames, header: Header, weights: Sequence[Array | None]) -> None:
        self._frames, self._header, self._weights, count = frames, header, weights, header.whole.count
        self._layout = lay_out(*header.whole.format.shapes[0], 1, header.levels)
        linked = {frame: still_field((1, 1), sides_of(frame, count)) for frame in range(1, count)}
        self._gains = temporal.synthesis_gains(linked, count) ** GAIN_POWER

    def last_threshold(self, size: int | None) -> float:
        """A guess at the least magnitude that `size` bytes reach, from the base and a frame of each tier."""
        if size is None:
            return 1.0
        count, tiers = self._header.whole.count, self._header.tiers
        base, wanted = self._magnitudes(0, self._frames.planes[0][0]), 8 * size / BITS_FOR_A_COEFFICIENT
        rough = _threshold([base], [1], FIRST_SHARE * wanted)

        def sample(tier: int) -> Array:
            frame = (those := predicted_in(tier, count))[(len(those) - 1) // 2]
            return self._magnitudes(frame, self.follow(frame, rough, 0)[1])

        samples = [base, *side_by_side(sample, tiers)]
        return _threshold(samples, [1, *(len(predicted_in(tier, count)) for tier in tiers)], wanted)

    def follow(self, frame: int, threshold: float, rounds: int) -> tuple[Array | None, Array]:
        """The frame's motion, or None if it is cheaper without; and the luma that is left to code."""
        luma = self._frames.planes[frame][0]
        references = [self._frames.planes[each][0] for each in references_of(frame, self._header.whole.count)]
        emphasis = np.ones_like(luma) if (weights := self._weights[frame]) is None else np.sqrt(weights)
        field = find_motion(luma, references, emphasis, PRICE * (threshold / self._gains[frame]) ** 2, rounds)
        strokes = [strokes_of(field, side) for side in range(len(references))]
        difference = luma - temporal.prediction(references, strokes, (1, 1))
        if difference.var() > luma.var() / 16:
            alone, predicted = (
                bits_in_effect(self._magnitudes(frame, each), threshold).sum() for each in (luma, difference)
            )
            if alone < predicted + BITS_FOR_A_BLOCK * sum(map(len, strokes)):
                return None, luma
        return field, difference

    def _magnitudes(self, frame: int, luma: Array) -> Array:
        emphasis = emphasis_of(self._weights[frame], (0, 0), self._header.levels)
        bands = [values.reshape(-1) for _, values in subbands_of(luma.copy(), self._layout, emphasis)]
        return np.asarray(np.abs(np.concatenate(bands)) * np.float32(self._gains[frame]))


def _threshold(samples: Sequence[Array], repeats: Sequence[int], wanted: float) -> float:
    """The magnitude that `wanted` coefficients reach, if each sample stands for so many frames."""
    edges = 2 ** (np.arange(200) / 8)
    counts = sum(
        repeat * np.histogram(each[each > 1], edges)[0] for each, repeat in zip(samples, repeats, strict=True)
    )
    reached = np.cumsum(np.flip(counts))
    return float(edges[len(reached) - np.searchsorted(reached, wanted)])
