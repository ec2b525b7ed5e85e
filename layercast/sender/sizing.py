"""How large to make a file that is worth little when cut short: each byte more of it is one less of parity.

Coding is slow, so sizes are tried on a model: the largest stream, squeezed, with its error following a power
of its size. If the answer is far from that stream, a real one there corrects the power.
"""

from collections.abc import Callable
from dataclasses import replace
from math import log

import numpy as np

from layercast.core.scheme import LEAST_DISTORTION, Allocation
from layercast.core.stream import Stream

USUAL_POWER = 0.9
"""2.7 dB for each halving, as in most photographs."""

NEAR = 0.7
HALVINGS = 6
REFINEMENTS = 8

Encode = Callable[[int], Stream | None]
Allocate = Callable[[Stream], Allocation]


def best_sized(largest: Stream, encode: Encode, allocate: Allocate) -> Stream | None:
    """The stream with the least expected error. None if the scheme makes no forecast."""

    def best_for(power: float) -> Stream | None:
        return next(filter(None, map(encode, _promising_sizes(largest, power, allocate))), None)

    guess = best_for(USUAL_POWER)
    if guess is None or (share := len(guess.data) / len(largest.data)) > NEAR:
        return guess
    return best_for(log(_last_error(largest) / _last_error(guess)) / log(share))


def _promising_sizes(largest: Stream, power: float, allocate: Allocate) -> list[int]:
    errors: dict[int, float] = {}

    def attempt(size: float) -> None:
        allocation = allocate(_squeezed(largest, round(size), power))
        carried = min(allocation.capacity, len(largest.data))
        if (error := allocation.forecast(_squeezed(largest, carried, power)).distortion) is not None:
            errors[carried] = min(error, errors.get(carried, error))

    octaves = [len(largest.data) >> halvings for halvings in range(HALVINGS + 1)]
    for size in octaves:
        attempt(size)
    if not errors:
        return []
    for step in 2 ** (0.5 ** np.arange(1, REFINEMENTS + 1)):
        best = min(errors, key=errors.__getitem__)
        attempt(best / step)
        attempt(best * step)
    # On a very bad link, all of those may be smaller than the codec's least file.
    return sorted(errors, key=errors.__getitem__) + octaves[::-1]


def _squeezed(stream: Stream, size: int, power: float) -> Stream:
    data = stream.data[: max(size, 1)]
    share = len(data) / len(stream.data)
    distortions = np.minimum((stream.distortions + LEAST_DISTORTION) / share**power, stream.distortions[0])
    lengths = (stream.lengths * share).round(6)  # Rounded, so that the whole stream counts as whole.
    return replace(stream, data=data, lengths=lengths, distortions=distortions)


def _last_error(stream: Stream) -> float:
    return float(stream.distortion(len(stream.data))) + LEAST_DISTORTION
