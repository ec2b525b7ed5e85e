"""A map of regions to its borders: arcs between junctions, and loops that meet none.

Borders run along pixel edges, between corners at whole coordinates. Each is found once, though two
regions share it, and the frame is no border.
"""

from typing import NamedTuple, Self

import numpy as np

from layercast.core.kernel import kernel, step
from layercast.core.picture import Array

Point = tuple[int, int]
"""x, then y."""

OUTSIDE = -1
MOST_PARTS = 4096
# Headings: east, south, west, north.
ACROSS, DOWN = (1, 0, -1, 0), (0, 1, 0, -1)


class Border(NamedTuple):
    corners: Array
    """(n, 2) points. A loop ends where it began."""

    left: int
    right: int
    is_loop: bool

    @property
    def start(self) -> Point:
        return int(self.corners[0, 0]), int(self.corners[0, 1])

    @property
    def end(self) -> Point:
        return int(self.corners[-1, 0]), int(self.corners[-1, 1])

    def reversed(self) -> Self:
        return type(self)(self.corners[::-1], self.right, self.left, self.is_loop)

    def area(self) -> int:
        """The pixels that a loop from `trace` encloses: those of the region on its right, and their holes."""
        x, y = self.corners.T.astype(np.int64)
        return int(x[1:] @ (y[1:] - y[:-1]))


def without_specks(regions: Array, least_area: int, spared: int) -> Array:
    """Hand each small part to a neighbour, but for the `spared` largest and the largest of each region."""
    from skimage.measure import label

    parts = label(regions.astype(np.int32), background=OUTSIDE, connectivity=1).reshape(-1) - 1
    areas = np.bincount(parts)
    firsts = np.empty(len(areas), np.int64)
    firsts[parts[::-1]] = np.arange(len(parts) - 1, -1, -1)
    by_size, owners = np.argsort(-areas, kind="stable"), regions.reshape(-1)[firsts]
    kept = np.zeros(len(areas), bool)
    kept[by_size[: np.clip(np.count_nonzero(areas >= least_area), spared, MOST_PARTS)]] = True
    kept[by_size[np.sort(np.unique(owners[by_size], return_index=True)[1])[:MOST_PARTS]]] = True
    # The pixel above or before a part's first belongs to an earlier part, so following them ends.
    width = regions.shape[1]
    heirs = np.where(
        kept, np.arange(len(areas)), parts[np.maximum(firsts - np.where(firsts < width, 1, width), 0)]
    )
    while (heirs != heirs[heirs]).any():
        heirs = heirs[heirs]
    return np.asarray(owners[heirs][parts].reshape(regions.shape))


def trace(regions: Array) -> list[Border]:
    edges = np.count_nonzero(regions[1:] != regions[:-1]) + np.count_nonzero(
        regions[:, 1:] != regions[:, :-1]
    )
    corners, rows = np.empty((2 * edges, 2), np.int32), np.empty((edges, 5), np.int64)
    count = _trace(np.pad(regions.astype(np.int32), 1, constant_values=OUTSIDE), corners, rows)
    return [
        Border(corners[start:end], left, right, bool(loop))
        for start, end, left, right, loop in rows[:count].tolist()
    ]


@kernel
def _trace(padded: Array, corners: Array, rows: Array) -> int:
    height, width = padded.shape[0] - 1, padded.shape[1] - 1
    walked = np.zeros((height, width), np.uint8)
    count = used = 0
    for loops in range(2):
        for y in range(height):
            for x in range(width):
                if padded[y, x] == padded[y + 1, x + 1] == padded[y, x + 1] == padded[y + 1, x]:
                    continue
                if not loops and not _is_junction(padded, x, y):
                    continue
                for heading in range(4):
                    left, right = _sides(padded, x, y, heading)
                    if left != right and min(left, right) != OUTSIDE and not walked[y, x] >> heading & 1:
                        end = _walk(padded, walked, x, y, heading, corners, used)
                        rows[count, 0], rows[count, 1], rows[count, 2], rows[count, 3], rows[count, 4] = (
                            used,
                            end,
                            left,
                            right,
                            loops,
                        )
                        count, used = count + 1, end
    return count


@step
def _walk(padded: Array, walked: Array, x: int, y: int, heading: int, corners: Array, used: int) -> int:
    left, right = _sides(padded, x, y, heading)
    # Where two regions touch corner to corner, both directions of travel must pair the edges alike.
    turns = (3, 0, 1) if left < right else (1, 0, 3)
    corners[used, 0], corners[used, 1] = x, y
    while not walked[y, x] >> heading & 1:
        walked[y, x] |= 1 << heading
        x, y, used = x + ACROSS[heading], y + DOWN[heading], used + 1
        walked[y, x] |= 1 << (heading ^ 2)
        corners[used, 0], corners[used, 1] = x, y
        if _is_junction(padded, x, y):
            break
        for turn in turns:
            if _sides(padded, x, y, (heading + turn) % 4) == (left, right):
                heading = (heading + turn) % 4
                break
    return used + 1


@step
def _sides(padded: Array, x: int, y: int, heading: int) -> tuple[int, int]:
    clockwise = padded[y, x + 1], padded[y + 1, x + 1], padded[y + 1, x], padded[y, x]
    return clockwise[heading], clockwise[(heading + 1) % 4]


@step
def _is_junction(padded: Array, x: int, y: int) -> bool:
    a, b, c, d = padded[y, x], padded[y, x + 1], padded[y + 1, x], padded[y + 1, x + 1]
    distinct = 1 + (b != a) + (c != a and c != b) + (d != a and d != b and d != c)
    return bool(distinct > 2 or min(a, d) == OUTSIDE)
