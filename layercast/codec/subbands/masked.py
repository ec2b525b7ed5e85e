"""Simard and Malvar's masked wavelet: cubic lifting whose weights follow the mask.

A step looks at the samples one and three places to either side, and uses those of its own class: with k
of them it fits a polynomial of degree k - 1. Unlike symmetric extension, it reaches across thin gaps.
"""

from itertools import product

import numpy as np

from layercast.core.kernel import lean_kernel
from layercast.core.picture import Array

OFFSETS = (-3, -1, 1, 3)
REACH = OFFSETS[-1]


def moment_weights(total: float) -> Array:
    """For each pattern of neighbours, the weights that add up to `total` and have no higher moments.

    A pattern has a bit for each offset, the first being its highest. Each neighbour settles one moment.
    """
    table = np.zeros((1 << len(OFFSETS), len(OFFSETS)))
    for weights, present in zip(table, product((False, True), repeat=len(OFFSETS)), strict=True):
        moments = np.vander(np.compress(present, OFFSETS), increasing=True).T
        weights[list(present)] = np.linalg.solve(moments, total * (np.arange(len(moments)) == 0))
    # All are whole 32nds, and lossless streams must not depend on the solver's rounding.
    return np.asarray(np.rint(32 * table) / 32, np.float32)


PREDICT, UPDATE = moment_weights(-1), moment_weights(1 / 2)


def lift_columns(plane: Array, classes: Array, steps: Array, reversible: bool, direction: int) -> None:
    """Take the steps in the order given, from the odd rows if `direction` is 1, else from the even ones."""
    classes = classes if len(classes) else np.zeros(plane.shape, np.uint16)
    for number, table in enumerate(steps):
        _lift(plane, classes, table, (number + (direction > 0)) % 2, reversible, direction)


def lift_rows(plane: Array, classes: Array, steps: Array, reversible: bool, direction: int) -> None:
    """The same along rows, each of which holds its low half first once it is transformed."""
    width = plane.shape[1]
    low, high = plane[:, : (width + 1) // 2].T, plane[:, (width + 1) // 2 :].T
    turned = np.empty(plane.shape[::-1], np.float32)
    if direction > 0:
        turned[:] = plane.T
    else:
        turned[::2], turned[1::2] = low, high
    lift_columns(turned, np.ascontiguousarray(classes.T), steps, reversible, direction)
    if direction > 0:
        low[:], high[:] = turned[::2], turned[1::2]
    else:
        plane[:] = turned.T


@lean_kernel
def _lift(plane: Array, classes: Array, table: Array, first: int, reversible: bool, direction: int) -> None:
    height, width = plane.shape
    for y in range(first, height, 2):
        # A row off the plane reads as this one, and is left out of the pattern.
        a, b, c, d = (
            y - 3 if y >= 3 else y,
            y - 1 if y >= 1 else y,
            y + 1 if y + 1 < height else y,
            y + 3 if y + 3 < height else y,
        )
        on_plane = 8 * (a != y) + 4 * (b != y) + 2 * (c != y) + (d != y)
        for x in range(width):
            own = classes[y, x]
            pattern = 8 * (classes[a, x] == own) + 4 * (classes[b, x] == own)
            pattern += 2 * (classes[c, x] == own) + (classes[d, x] == own)
            weights = table[np.uintp(pattern & on_plane)]
            # In double precision, which holds these sums exactly for any lossless picture.
            change = np.float64(weights[0]) * plane[a, x] + np.float64(weights[1]) * plane[b, x]
            change += np.float64(weights[2]) * plane[c, x] + np.float64(weights[3]) * plane[d, x]
            plane[y, x] += direction * (np.rint(change) if reversible else change)
