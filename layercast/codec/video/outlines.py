"""The outlines of a group's frames: coarse ones that steer priorities, and perhaps exact ones.

A frame's outline is drawn afresh from descriptors, or is the last frame's with each region shifted.
Each function here encodes if it is given the true maps, and decodes if not.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from layercast.codec.entropy.range_coder import codeword, new_decoder, new_encoder
from layercast.codec.entropy.symbols import NUMBER_CONTEXTS, StarvedError, Symbols
from layercast.codec.options import MAX_OUTLINE_LEVELS
from layercast.codec.outline.contexts import TABLE_FLAGS, TABLE_NUMBERS, new_model
from layercast.codec.outline.correction import code_correction
from layercast.codec.outline.fitting import Tracing
from layercast.codec.outline.sketch import Frame
from layercast.codec.outline.stages import Depth, Outline
from layercast.codec.regions.labels import as_labels
from layercast.codec.regions.table import code_labels
from layercast.codec.video.priorities import MOST_CODE, priority_codes
from layercast.core.limits import check_region_count
from layercast.core.picture import Array

IS_SHIFTED, IS_SAME = TABLE_FLAGS + 1, TABLE_FLAGS + 2
PRIORITY, SHIFT = (TABLE_NUMBERS + kind * NUMBER_CONTEXTS for kind in (5, 6))
EAGER_LOOPS = 8
DRIFT = 1.5
"""A shifted outline will do while it has at most this many times the wrong pixels of the last fresh one."""


class Outlines(NamedTuple):
    labels: Array
    codes: Array
    """Of each region's priority."""

    maps: list[Array]
    """For each frame, each pixel's region."""


def number_frames(
    regions: Sequence[Array | None], shape: tuple[int, int], priority: Mapping[int, float]
) -> Outlines:
    """The true outlines. A frame without regions is all label 0."""
    maps = [np.zeros(shape, np.int32) if each is None else as_labels(each) for each in regions]
    labels = np.unique(np.concatenate([np.unique(each) for each in maps]))
    check_region_count(len(labels))
    numbered = [np.searchsorted(labels, each).astype(np.uint16) for each in maps]
    return Outlines(labels, priority_codes(labels, priority), numbered)


def encode_coarse(truth: Outlines, size: int | None) -> tuple[bytes, Outlines]:
    """As fine as fits `size` bytes, but at least the coarsest level. Also gives what a decoder will draw."""
    shape, tracings = truth.maps[0].shape, dict[int, Tracing]()
    best = None
    for stages in range(1, _coarsest(shape) + 2):
        symbols = _writer(truth)
        drawn = _code_coarse(symbols, shape, len(truth.maps), _Source(truth, stages, tracings))
        data = codeword(symbols.coder)
        if best and size is not None and len(data) > size:
            break
        best = data, drawn
    assert best
    return best


def encode_exact(truth: Outlines, coarse: Outlines) -> bytes:
    symbols = _writer(truth)
    _code_exact(symbols, coarse, truth.maps)
    return codeword(symbols.coder)


def decode_outlines(
    coarse: bytes, exact: bytes, shape: tuple[int, int], count: int
) -> tuple[Outlines, list[Array]]:
    """The coarse outlines, and the best maps. Frames that the bytes do not reach repeat the last."""
    drawn = _code_coarse(Symbols(new_decoder(coarse), new_model()), shape, count, None)
    return drawn, _code_exact(Symbols(new_decoder(exact), new_model()), drawn, None)


class _Source(NamedTuple):
    truth: Outlines
    stages: int
    tracings: dict[int, Tracing]

    def tracing(self, frame: int) -> Tracing:
        if frame not in self.tracings:
            regions = self.truth.maps[frame]
            self.tracings[frame] = Tracing(
                regions, len(self.truth.labels), _coarsest(regions.shape), EAGER_LOOPS
            )
        return self.tracings[frame]


def _code_coarse(symbols: Symbols, shape: tuple[int, ...], count: int, source: _Source | None) -> Outlines:
    labels, codes, maps, tolerance = np.zeros(1, np.int64), np.ones(1, np.int64), list[Array](), 0.0
    with suppress(StarvedError):
        named = code_labels(symbols, source.truth.labels) if source else code_labels(symbols)
        wanted = source.truth.codes if source else np.zeros(len(named), np.int64)
        codes = np.minimum([symbols.number(PRIORITY, code) for code in wanted.tolist()], MOST_CODE)
        labels = named  # Only now, since a label is of no use without its code.
        stages = symbols.below(_coarsest(shape) + 1, source.stages - 1 if source else 0) + 1
        for frame in range(count):
            true = source.truth.maps[frame] if source else None
            if maps:
                shifts = _shifts(maps[-1], true, len(labels))
                will_do = true is not None and (_shifted(maps[-1], shifts) != true).sum() <= tolerance
                if symbols.flag(IS_SHIFTED, will_do):
                    maps.append(_shifted(maps[-1], _code_shifts(symbols, shifts)))
                    continue
            tracing, depth = source.tracing(frame) if source else None, Depth(_coarsest(shape), stages)
            outline = Outline(Frame(shape[0], shape[1], len(labels)), depth, tracing)
            while outline.done < stages and outline.code_stage(symbols):
                pass
            maps.append(outline.regions(stages - 1))
            if outline.done < stages:
                break
            tolerance = DRIFT * (maps[-1] != true).sum() if source else 0
    last = maps[-1] if maps else np.zeros(shape, np.uint16)
    return Outlines(labels, codes, maps + [last] * (count - len(maps)))


def _code_exact(symbols: Symbols, coarse: Outlines, truth: Sequence[Array] | None) -> list[Array]:
    """Each frame's map is corrected from its coarse one or from the last frame's, whichever is nearer."""
    maps: list[Array] = []
    with suppress(StarvedError):
        for frame, guess in enumerate(coarse.maps):
            true = truth[frame] if truth else None
            if maps:
                shifts = _shifts(maps[-1], true, len(coarse.labels))
                is_nearer = (
                    true is not None and (_shifted(maps[-1], shifts) != true).sum() < (guess != true).sum()
                )
                if symbols.flag(IS_SHIFTED, is_nearer):
                    guess = _shifted(maps[-1], _code_shifts(symbols, shifts))
            is_whole = True
            if not symbols.flag(IS_SAME, true is not None and np.array_equal(guess, true)):
                guess, is_whole = code_correction(symbols, guess, len(coarse.labels), true)
            maps.append(guess)
            if not is_whole:
                break
    return maps + coarse.maps[len(maps) :]


def _shifts(before: Array, after: Array | None, count: int) -> Array:
    """How far the centre of each region moves. The largest stays, as the ground for the others."""
    if after is None:
        return np.zeros((count, 2), np.int64)
    (areas, old), (new_areas, new) = _centres(before, count), _centres(after, count)
    moves = (areas > 0) & (new_areas > 0) & (np.arange(count) != areas.argmax())
    return np.asarray(np.rint(new - old).astype(np.int64) * moves[:, None])


def _centres(regions: Array, count: int) -> tuple[Array, Array]:
    areas = np.bincount(regions.reshape(-1), minlength=count)
    sums = [np.bincount(regions.reshape(-1), along.reshape(-1), count) for along in np.indices(regions.shape)]
    return areas, np.stack(sums, axis=1) / np.maximum(areas, 1)[:, None]


def _code_shifts(symbols: Symbols, shifts: Array) -> Array:
    return np.array([[symbols.signed(SHIFT, each) for each in shift] for shift in shifts.tolist()])


def _shifted(regions: Array, shifts: Array) -> Array:
    """Each region but the largest, painted over the largest in its new place. The higher number wins."""
    if not shifts.any():
        return regions
    ground = int(np.bincount(regions.reshape(-1)).argmax())
    places = np.argwhere(regions != ground)
    owners = regions[*places.T]
    places += shifts[owners]
    inside = ((places >= 0) & (places < regions.shape)).all(axis=1)
    painted = np.full(regions.shape, -1, np.int32)
    np.maximum.at(painted, tuple(places[inside].T), owners[inside])
    return np.where(painted < 0, ground, painted).astype(np.uint16)


def _coarsest(shape: tuple[int, ...]) -> int:
    return min(max(max(shape).bit_length() - 6, 1), MAX_OUTLINE_LEVELS - 1)


def _writer(truth: Outlines) -> Symbols:
    """With room for any outlines. The system provides only the pages that are written."""
    room = (32 + 8 * len(truth.maps)) * (truth.maps[0].size + len(truth.labels) + 32)
    return Symbols(new_encoder(room), new_model())
