"""Increments gathered into quality layers that fill a budget."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from layercast.codec.jpeg2000.codewords import Codewords
from layercast.codec.jpeg2000.geometry import Precinct
from layercast.codec.jpeg2000.increments import Increment
from layercast.codec.jpeg2000.packets import Contribution, PacketCoder, Place, WrittenLayer

GROWTH = 1.5
"""From the end of one layer to the end of the next. More layers cost headers; fewer make poor prefixes."""

LEAST_LAYER = 256
ENTRY_BYTES = 2
"""About what a block adds to a packet's header."""

MOST_TRIALS = 8


class QualityLayer(NamedTuple):
    written: WrittenLayer
    increments: Sequence[Increment]


def form_layers(
    codewords: Codewords, precincts: Sequence[Precinct], room: int | None, is_single: bool
) -> list[QualityLayer]:
    """At least one layer. `room` must hold that of empty packets, a byte for each precinct."""
    increments = codewords.increments
    stops = [0] if is_single else [0, *_stops(increments, room)]
    while True:
        coder, rest = PacketCoder(precincts, codewords.skipped), increments[stops[-1] :]
        layers = [_write(coder, increments[start:stop]) for start, stop in pairwise(stops)]
        if room is None:
            return [*layers, _write(coder, rest)]
        if (left := room - sum(len(layer.written.data) for layer in layers)) >= len(precincts):
            return [*layers, _fill(coder, rest, left)]
        stops.pop()


def _stops(increments: Sequence[Increment], room: int | None) -> list[int]:
    """The increments before which each layer but the last ends."""
    ends = np.cumsum([0, *(len(increment.data) for increment in increments)])
    total = ends[-1] if room is None else min(ends[-1], room)
    sizes = total / GROWTH ** np.arange(1, np.log(max(total / LEAST_LAYER, 1)) / np.log(GROWTH))
    stops = set(np.searchsorted(ends, sizes).tolist())
    # A layer ends where the background begins, so that under Maxshift the region is whole by then.
    first_background = next((number for number, each in enumerate(increments) if not each.is_region), 0)
    if LEAST_LAYER <= ends[first_background] < total:
        stops.add(first_background)
    return sorted(stops - {0, len(increments)})


def _write(coder: PacketCoder, increments: Sequence[Increment]) -> QualityLayer:
    contributions: dict[Place, Contribution] = {}
    for increment in increments:
        passes, data = contributions.get(increment.place, (0, b""))
        contributions[increment.place] = Contribution(passes + increment.passes, data + increment.data)
    return QualityLayer(coder.write_layer(contributions), increments)


def _fill(coder: PacketCoder, increments: Sequence[Increment], room: int) -> QualityLayer:
    """The headers depend on what is chosen, so the allowance for it is found by trial."""
    best, allowance = _write(coder.copy(), []), room
    for _ in range(MOST_TRIALS):
        layer = _write(coder.copy(), list(_steepest(increments, allowance)))
        spare = room - len(layer.written.data)
        if spare >= 0 and len(layer.written.data) > len(best.written.data):
            best = layer
        if 0 <= spare <= ENTRY_BYTES or len(best.increments) == len(increments):
            break
        allowance += spare if spare > 0 else spare - ENTRY_BYTES
    return best


def _steepest(increments: Iterable[Increment], allowance: int) -> Iterator[Increment]:
    """Past an increment that does not fit, smaller ones of other blocks still may."""
    entered, ended = set(), set()
    for increment in increments:
        cost = len(increment.data) + ENTRY_BYTES * (increment.place not in entered)
        if cost > allowance or increment.place in ended:
            ended.add(increment.place)
        else:
            entered.add(increment.place)
            allowance -= cost
            yield increment
