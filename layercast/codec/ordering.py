"""Putting several chains' layers in one order, and fitting them to a budget."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from layercast.core.layer import Layer
from layercast.core.stream import packed_size

LEAST_LAYER = 16
LAYER_GROWTH, SEGMENT_GROWTH = 0.1, 0.7
"""The least that a layer adds to its chain. Where chains alternate, each layer costs a header."""


def arrange(
    opening: list[Layer],
    fine_outline: Sequence[Layer],
    stages: Sequence[Sequence[list[Layer]]],
    size: int | None,
) -> tuple[list[Layer], bool]:
    """All the opening and outline layers, and the best picture layers that fit; and whether those were all.

    Each of `stages` holds some layers of every chain, and is sent before the next.
    """
    ordered = [by_worth(chains) for chains in stages]
    room = sum(len(layer.data) for stage in ordered for layer in stage)
    layers = _interleave(opening, fine_outline, ordered, room)
    if size is None or packed_size(layers) <= size:
        return layers, True
    # The segments' headers depend on what is chosen, so the room for it is found by trial.
    fits, overflows, best = 0, room, _interleave(opening, fine_outline, ordered, 0)
    while overflows - fits > 1 and (excess := packed_size(layers) - size):
        room = room - excess if fits < room - excess < overflows else (fits + overflows) // 2
        layers = _interleave(opening, fine_outline, ordered, room)
        if packed_size(layers) <= size:
            fits, best = room, layers
        else:
            overflows = room
    return best, False


def _interleave(
    opening: list[Layer], fine_outline: Sequence[Layer], stages: list[list[Layer]], room: int
) -> list[Layer]:
    growth = SEGMENT_GROWTH if len(opening) > 1 else LAYER_GROWTH
    layers, sent = list(opening), 0
    for number, stage in enumerate(stages, 1):
        chains = [fewer(chain, growth) for chain in by_chain(first_bytes(stage, room))]
        room -= sum(len(layer.data) for layer in stage)
        if len(stages) == 1:
            return layers + by_worth([fine_outline, *chains])
        # The last outline layer serves the finest level, the one before it the next, and so on.
        due = max(len(fine_outline) - (len(stages) - number), 0)
        layers += [*fine_outline[sent:due], *by_worth(chains)]
        sent = due
    return layers


def by_worth(chains: Iterable[Sequence[Layer]]) -> list[Layer]:
    """In falling order of distortion removed for each byte, keeping the order within each chain.

    A layer worth more than the one before it is counted together with that one.
    """
    runs = []
    for chain in chains:
        pooled: list[tuple[float, int, list[Layer]]] = []
        for layer in chain:
            gain, size, layers = layer.gain, len(layer.data), [layer]
            while pooled and gain / size >= pooled[-1][0] / pooled[-1][1]:
                earlier_gain, earlier_size, earlier = pooled.pop()
                gain, size, layers = gain + earlier_gain, size + earlier_size, earlier + layers
            pooled.append((gain, size, layers))
        runs += pooled
    return [layer for _, _, layers in sorted(runs, key=lambda run: -run[0] / run[1]) for layer in layers]


def first_bytes(layers: Iterable[Layer], size: float) -> list[Layer]:
    """The layers that hold the first `size` bytes, the last of them cut short."""
    kept = []
    for layer in layers:
        if size <= 0:
            break
        kept.append(layer if len(layer.data) <= size else _cut(layer, int(size)))
        size -= len(layer.data)
    return kept


def by_chain(layers: Iterable[Layer]) -> list[list[Layer]]:
    chains = defaultdict(list)
    for layer in layers:
        chains[layer.chain].append(layer)
    return list(chains.values())


def fewer(chain: Sequence[Layer], growth: float) -> list[Layer]:
    """Join a chain's layers until each adds `growth` times the bytes before it. The last gives the label."""
    joined: list[Layer] = []
    before = 0
    for layer in chain:
        if joined and len(joined[-1].data) < max(LEAST_LAYER, growth * before):
            joined[-1] = _join(joined[-1], layer)
        else:
            before += len(joined[-1].data) if joined else 0
            joined.append(layer)
    return joined


def _join(first: Layer, second: Layer) -> Layer:
    size, gained = len(first.data), first.gain
    later = [(size + length, gained + gain) for length, gain in second.gains]
    return Layer(first.data + second.data, (*first.gains, *later), second.label, second.chain)


def _cut(layer: Layer, size: int) -> Layer:
    lengths, gains = zip((0, 0.0), *layer.gains, strict=True)
    knots = (
        *(knot for knot in layer.gains if knot[0] < size),
        (size, float(np.interp(size, lengths, gains))),
    )
    return replace(layer, data=layer.data[:size], gains=knots)
