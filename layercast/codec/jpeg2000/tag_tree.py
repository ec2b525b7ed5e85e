"""A tag tree: a grid of numbers, coded through the minima of its quarters and no further than asked."""

from copy import copy
from functools import lru_cache
from typing import Self

from layercast.codec.jpeg2000.header_bits import HeaderBits

UNSET = 1 << 16


class TagTree:
    """Leaves are numbered row by row. A writer sets a leaf before any limit passes its value."""

    def __init__(self, rows: int, columns: int) -> None:
        self._paths, nodes = _paths(rows, columns)
        self._values, self._floors, self._known = [UNSET] * nodes, [0] * nodes, [False] * nodes

    def copy(self) -> Self:
        twin = copy(self)
        twin._values, twin._floors, twin._known = self._values[:], self._floors[:], self._known[:]
        return twin

    def set(self, leaf: int, value: int) -> None:
        for node in self._paths[leaf]:
            if value < self._values[node]:
                self._values[node] = value

    def code(self, bits: HeaderBits, leaf: int, limit: int) -> int:
        """The leaf's value, or `limit` if it is no less."""
        floors, known, floor = self._floors, self._known, 0
        for node in self._paths[leaf]:
            if floors[node] > floor:
                floor = floors[node]
            while floor < limit and not known[node]:
                if bits.code(self._values[node] == floor):
                    known[node] = True
                else:
                    floor += 1
            floors[node] = floor
            if floor >= limit:
                break
        return floor


@lru_cache(maxsize=64)
def _paths(rows: int, columns: int) -> tuple[list[list[int]], int]:
    """For each leaf, its nodes from the root down; and the number of nodes."""
    numbers: dict[tuple[int, int, int], int] = {}
    heights = range((max(rows, columns) - 1).bit_length(), -1, -1)
    paths = [
        [numbers.setdefault((height, row >> height, column >> height), len(numbers)) for height in heights]
        for row in range(rows)
        for column in range(columns)
    ]
    return paths, len(numbers)
