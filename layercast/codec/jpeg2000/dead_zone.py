"""A dead zone that follows the surroundings.

A lone coefficient costs many bits, and one among others few, so the first must be larger to be worth them.
"""

import numpy as np

from layercast.core.kernel import kernel
from layercast.core.picture import Array

THRESHOLDS = np.interp(range(13), [0, 2, 5, 12], [1.2, 1.0, 0.88, 0.82]).astype(np.float32)
"""In steps, by the significant neighbours, of which the four nearest count twice."""


@kernel
def quantise_thriftily(values: Array) -> Array:
    """`values` are in steps. Each choice is seen by those that follow."""
    height, width = values.shape
    indices = values.astype(np.int32)
    busy = np.zeros((height + 2, width + 2), np.uint8)
    for y in range(height):
        for x in range(width):
            busy[y + 1, x + 1] = indices[y, x] != 0
    for y in range(height):
        above, here, below = busy[y], busy[y + 1], busy[y + 2]
        for x in range(width):
            magnitude = abs(values[y, x])
            if THRESHOLDS[-1] <= magnitude < THRESHOLDS[0]:
                sides = above[x + 1] + here[x] + here[x + 2] + below[x + 1]
                corners = above[x] + above[x + 2] + below[x] + below[x + 2]
                here[x + 1] = is_kept = magnitude >= THRESHOLDS[2 * sides + corners]
                indices[y, x] = np.sign(values[y, x]) * is_kept
    return indices
