"""How large to make a file that is worth little when cut short: each byte more of it is one less of parity.

Coding is slow, so sizes are tried on a model: one real stream, squeezed.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from layercast.core.scheme import Allocation
from layercast.core.stream import Stream

SLOPE = 0.9
"""Error goes as the size to the power of minus this: 2.7 dB for each halving, as is usual in photographs."""

HALVINGS = 6
REFINEMENTS = 8


def promising_sizes(largest: Stream, allocate: Callable[[Stream], Allocation]) -> list[int]:
    """Sizes, the least expected error first. There are none if the scheme makes no forecast."""
    errors: dict[int, float] = {}

    def attempt(size: float) -> None:
        allocation = allocate(_squeezed(largest, round(size)))
        carried = min(allocation.capacity, len(largest.data))
        if (error := allocation.forecast(_squeezed(largest, carried)).distortion) is not None:
            errors[carried] = min(error, errors.get(carried, error))

    for halvings in range(HALVINGS + 1):
        attempt(len(largest.data) / 2**halvings)
    for step in 2 ** (0.5 ** np.arange(1, REFINEMENTS + 1)) if errors else ():
        best = min(errors, key=errors.__getitem__)
        attempt(best / step)
        attempt(best * step)
    return sorted(errors, key=errors.__getitem__)


def _squeezed(stream: Stream, size: int) -> Stream:
    share = min(max(size, 1) / len(stream.data), 1)
    distortions = np.minimum(stream.distortions / share**SLOPE, stream.distortions[0])
    # Rounded, so that the whole stream counts as whole.
    lengths = (stream.lengths * share).round(6)
    return replace(stream, data=stream.data[: max(size, 1)], lengths=lengths, distortions=distortions)
