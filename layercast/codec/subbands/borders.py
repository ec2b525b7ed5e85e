"""Lifting steps for the few samples at a border that the ordinary steps would leave large.

Each step changes a sample by a mean of samples that it leaves alone, so `direction` -1 undoes it exactly.
"""

import numpy as np

from layercast.core.kernel import lean_kernel, step
from layercast.core.picture import Array


@lean_kernel
def settle_lone(
    plane: Array, classes: Array, axis: int, reach: int, gain: float, reversible: bool, direction: int
) -> None:
    """Deal with samples that have no neighbour of their class within `reach` along the axis to be lifted.

    An odd one would leave a whole pixel value in a high-pass slot, so it is predicted from its diagonal
    neighbours. An even one gets the gain that lifting would have given it.
    """
    height, width = plane.shape
    for odd in (direction > 0, direction < 0):
        for y in range(int(odd) if axis == 0 else 0, height, 2 if axis == 0 else 1):
            for x in range(int(odd) if axis == 1 else 0, width, 2 if axis == 1 else 1):
                if _has_neighbour(classes, y, x, axis, reach):
                    continue
                if not odd:
                    plane[y, x] *= gain if direction > 0 else 1 / gain
                elif axis == 0 or y % 2 == 0:  # Odd rows are high-pass already when rows are lifted.
                    plane[y, x] -= direction * _diagonal_mean(plane, classes, y, x, axis + 1, reversible)


@lean_kernel
def change_classes(plane: Array, old: Array, new: Array, reversible: bool, direction: int) -> None:
    """Where a coarser outline hands a sample to another class, give it that class's local level."""
    height, width = plane.shape
    for y in range(height):
        for x in range(width):
            if old[y, x] != new[y, x]:
                gained = _agreed_mean(plane, old, new, y, x, new[y, x], reversible)
                lost = _agreed_mean(plane, old, new, y, x, old[y, x], reversible)
                plane[y, x] += direction * (gained - lost)


@step
def _holds(classes: Array, y: int, x: int, wanted: int) -> bool:
    return 0 <= y < classes.shape[0] and 0 <= x < classes.shape[1] and classes[y, x] == wanted


@step
def _has_neighbour(classes: Array, y: int, x: int, axis: int, reach: int) -> bool:
    for offset in range(-reach, reach + 1, 2):
        if _holds(classes, y + offset * (1 - axis), x + offset * axis, classes[y, x]):
            return True
    return False


@step
def _diagonal_mean(plane: Array, classes: Array, y: int, x: int, rows_apart: int, reversible: bool) -> float:
    total, count = 0.0, 0
    for row in (y - rows_apart, y + rows_apart):
        for column in (x - 1, x + 1):
            if _holds(classes, row, column, classes[y, x]):
                total, count = total + plane[row, column], count + 1
    return _mean(total, count, reversible)


@step
def _agreed_mean(
    plane: Array, old: Array, new: Array, y: int, x: int, wanted: int, reversible: bool
) -> float:
    total, count = 0.0, 0
    for row in range(y - 1, y + 2):
        for column in range(x - 1, x + 2):
            if _holds(old, row, column, wanted) and new[row, column] == wanted:
                total, count = total + plane[row, column], count + 1
    return _mean(total, count, reversible)


@step
def _mean(total: float, count: int, reversible: bool) -> float:
    mean = total / max(count, 1)
    return np.rint(mean) if reversible else mean
