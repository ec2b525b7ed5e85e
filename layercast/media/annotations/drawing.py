"""What both formats come down to: named shapes on a picture, in the order of painting."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from layercast.core.picture import Array

FARTHEST = 1_000_000

Size = tuple[int, int]
"""Height and width."""


class Shape(NamedTuple):
    name: str
    runs: Array
    """(N, 3): a row, and the first and end column. Thousands of shapes fit in memory, however large."""

    is_clipped: bool = False
    group: str | None = None
    """Shapes of one name and one group are one region."""


class Drawing(NamedTuple):
    size: Size
    shapes: Iterable[Shape]
    """Made as they are asked for, so that the size can be checked first."""


def stated_size(height: Any, width: Any) -> Size | None:
    """Some tools write nothing, or zeros."""
    return (int(float(height)), int(float(width))) if height and width else None


def as_name(name: Any) -> str:
    return ("" if name is None else str(name).strip()) or "unnamed"


def as_points(coordinates: Any) -> Array:
    """(N, 2) as x and y, from pairs or from one run of numbers."""
    points = np.asarray(coordinates, float)
    if points.size % 2 or (points.ndim != 1 and points.shape[1:] != (2,)):
        raise ValueError("its points are not pairs of x and y")
    if not (np.abs(points) < FARTHEST).all():
        raise ValueError("a coordinate is missing, or far outside any picture")
    return points.reshape(-1, 2)


def leaves(points: Array, size: Size) -> bool:
    """Tools round a point on the frame to a little past it, which is not worth a notice."""
    return bool(((points < -1) | (points > np.add(size[::-1], 1))).any())


def runs_of(mask: Array, top: int = 0, left: int = 0) -> Array:
    """For a mask whose first pixel lies at this row and column of the picture."""
    edges = np.diff(mask, axis=1, prepend=False, append=False)
    rows, columns = np.divmod(np.flatnonzero(edges), edges.shape[1])
    return np.column_stack([top + rows[::2], left + columns[::2], left + columns[1::2]])


def polygon_runs(corners: Array, size: Size) -> Array:
    """The pixels whose centres lie inside, where the first pixel covers 0 to 1 each way."""
    within = corners.clip(0, size[::-1])
    left, top = origin = np.floor(within.min(axis=0, initial=max(size))).astype(int)
    width, height = np.ceil(within.max(axis=0, initial=0) - origin).clip(0).astype(int)
    corners, crossings = corners - origin, np.zeros((height, width + 1), np.uint8)
    for (x, y), (next_x, next_y) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        rows = np.arange(*np.ceil(np.sort([y, next_y]) - 0.5).clip(0, height).astype(int))
        columns = x + (rows + 0.5 - y) * (next_x - x) / (next_y - y or 1)
        crossings[rows, np.ceil(columns - 0.5).clip(0, width).astype(int)] ^= 1
    return runs_of(np.bitwise_xor.accumulate(crossings, axis=1)[:, :-1].astype(bool), top, left)
