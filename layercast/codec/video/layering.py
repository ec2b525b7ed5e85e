"""A group's layers in order of importance: where outlines and motion go among the coefficients."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from layercast.codec.video.header import RESOLUTIONS, Header, Section
from layercast.codec.video.weave import Turn
from layercast.core.errors import BudgetError
from layercast.core.layer import Layer
from layercast.core.picture import Array
from layercast.core.stream import PREAMBLE_SIZE

LATEST_MOTION, LATEST_OUTLINES = 0.25, 0.5
"""Shares of the coefficients' bytes that may go ahead of them."""


class Insert(NamedTuple):
    label: str
    data: bytes
    gain: float = 0.0


def layers_of(
    header: Header, data: bytes, turns: Sequence[Turn], inserts: Sequence[Insert], size: int | None
) -> list[Layer]:
    """`inserts` are the header's sections, and `data` the bytes of the `turns`."""
    _check_size(header, inserts, size)
    room = len(data)
    if size is not None:
        taken = _overhead(header, inserts, size) + sum(len(each.data) for each in inserts)
        room = min(max(size - taken, 0), room)
    by_worth = [min(_offset_by_worth(turns, motion), int(room * LATEST_MOTION)) for motion in inserts[1:-1]]
    offsets = [*accumulate([0, *by_worth], max), int(room * LATEST_OUTLINES)]
    placed = [
        (offset, Layer(insert.data, ((len(insert.data), insert.gain),), insert.label))
        for offset, insert in zip(offsets, inserts, strict=True)
        if insert.data
    ]
    placed += _coefficient_layers(data, turns, [offset for offset, _ in placed])
    opening = Layer(_opening(header, inserts, offsets), (), "header")
    return [opening, *(layer for _, layer in sorted(placed, key=lambda pair: pair[0]))]


def _opening(header: Header, inserts: Sequence[Insert], offsets: Sequence[int]) -> bytes:
    sections = (Section(offset, len(insert.data)) for offset, insert in zip(offsets, inserts, strict=True))
    return replace(header, sections=tuple(sections)).to_bytes()


def _overhead(header: Header, inserts: Sequence[Insert], latest: int) -> int:
    """The most that preamble and header take, with no insert later than `latest`."""
    return PREAMBLE_SIZE + len(_opening(header, inserts, [latest] * len(inserts)))


def _check_size(header: Header, inserts: Sequence[Insert], size: int | None) -> None:
    """Motion may be cut off, unless exact outlines must follow it."""
    coarse, exact = inserts[0].data, inserts[-1].data
    if exact:
        needed, needs = inserts, "header, motion and exact outlines need"
    else:
        needed, needs = inserts[:1], "header and outlines need" if coarse else "header needs"
    least = _overhead(header, inserts, 0) + sum(len(each.data) for each in needed)
    if size is not None and size < least:
        raise BudgetError(f"{size} bytes are too few for a group of frames: its {needs} at least {least}")


def _totals(turns: Sequence[Turn]) -> Array:
    """The bytes so far and the gain so far, before the first turn and after each."""
    return np.cumsum([(0, 0), *((turn.size, turn.gain) for turn in turns)], axis=0).T


def _offset_by_worth(turns: Sequence[Turn], insert: Insert) -> int:
    """The bytes of coefficients that are worth more than the insert's."""
    sizes, gains = _totals(turns)
    return int(sizes[np.argmax(gains - sizes * insert.gain / len(insert.data))])


def _coefficient_layers(data: bytes, turns: Sequence[Turn], breaks: Sequence[int]) -> list[tuple[int, Layer]]:
    """One for each pass, with its offset. Those that a break falls in are divided."""
    sizes, gains = _totals(turns)
    layers, start = [], 0
    for (plane, number), same in groupby(turns, lambda turn: (turn.plane, turn.number)):
        some = list(same)
        end = start + sum(turn.size for turn in some)
        base = "temporal base, " * all(turn.strand < RESOLUTIONS for turn in some)
        for stop in sorted({each for each in (*breaks, end) if start < each <= end}):
            knots = np.unique([*sizes[(sizes > start) & (sizes < stop)], stop])
            removed = np.interp(knots, sizes, gains) - np.interp(start, sizes, gains)
            curve = tuple(zip((knots - start).astype(int).tolist(), removed.tolist(), strict=True))
            layers.append((start, Layer(data[start:stop], curve, f"{base}plane {plane}, pass {number + 1}")))
            start = stop
    return layers
