"""A code-block's passes, cut into the runs that are worth sending together.

This is Taubman's post-compression optimisation: a block is cut only on the convex hull of its error against
its bytes, so the best stream of any size is a prefix of all increments in falling order of slope.
"""

from typing import NamedTuple

import numpy as np

from layercast.codec.jpeg2000.blocks import CodedBlock
from layercast.codec.jpeg2000.packets import Place
from layercast.core.kernel import kernel
from layercast.core.picture import Array


class Increment(NamedTuple):
    slope: float
    place: Place
    passes: int
    data: bytes
    gain: float
    """The squared error that it removes from the picture, with no regard for the region."""

    is_region: bool


def increments_of(place: Place, block: CodedBlock, weight: float, urgency: float | None) -> list[Increment]:
    """`weight` takes gains to the picture's error. `urgency` favours the region, if the block holds any."""
    gains, region_passes = block.gains * weight, block.shifted_passes if urgency else 0
    runs = _hull(block.lengths, gains, region_passes, urgency or 1.0).tolist()
    increments, first, start = [], 0, 0
    for stop, end, worth, gain in runs:
        data = block.data[start : int(end)]
        increments.append(Increment(worth / len(data), place, int(stop) - first, data, gain, worth > gain))
        first, start = int(stop), int(end)
    return increments


@kernel
def _hull(lengths: Array, gains: Array, region_passes: int, urgency: float) -> Array:
    """For each run: the pass and byte before which it stops, its worth and its gain.

    A run joins the one before it unless that has the steeper slope.
    """
    runs, count = np.zeros((len(lengths) + 1, 4)), 0
    for number in range(len(lengths)):
        if number == region_passes:  # What the region's last passes lose must not outweigh the background.
            for run in range(count + 1):
                runs[run, 2] = max(runs[run, 2], runs[run, 3])
        gain = gains[number]
        worth = gain * urgency if number < region_passes else gain
        while count:
            size, size_before = lengths[number] - runs[count, 1], runs[count, 1] - runs[count - 1, 1]
            if size and worth * size_before < runs[count, 2] * size:
                break
            worth, gain, count = worth + runs[count, 2], gain + runs[count, 3], count - 1
        count += 1
        runs[count, 0], runs[count, 1] = number + 1, lengths[number]
        runs[count, 2], runs[count, 3] = worth, gain
    return runs[1 : count + 1]
