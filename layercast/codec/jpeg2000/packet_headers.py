"""Packets' headers: which code-blocks a layer adds to, with how many passes and bytes (Annex B.10)."""

from collections.abc import Mapping
from copy import copy
from typing import NamedTuple, Self

from layercast.codec.jpeg2000.geometry import Grid
from layercast.codec.jpeg2000.header_bits import HeaderBits
from layercast.codec.jpeg2000.tag_tree import TagTree
from layercast.core.errors import FormatError

FIRST_LENGTH_WIDTH, MOST_LENGTH_WIDTH = 3, 32
MOST_SKIPPED = 128
PASS_COUNT_WIDTHS = (1, 1, 2, 5, 7)
"""A count of passes is 1 plus a sum of fields. Each follows only if the one before it is all ones."""


class Entry(NamedTuple):
    passes: int
    length: int


NOTHING = Entry(0, 0)


class GridCoder:
    """Writes or reads one grid's part of the headers, layer after layer. Blocks are numbered row by row."""

    def __init__(self, grid: Grid, skipped: Mapping[int, int]) -> None:
        """`skipped` holds blocks' empty top planes. A reader starts with none, and learns them."""
        shape = len(grid.tops), len(grid.lefts)
        self.skipped, self._count = dict(skipped), shape[0] * shape[1]
        self._first_layers, self._skips = TagTree(*shape), TagTree(*shape)
        self._length_widths: dict[int, int] = {}
        for block, planes in skipped.items():
            self._skips.set(block, planes)

    def copy(self) -> Self:
        twin = copy(self)
        twin._first_layers, twin._skips = self._first_layers.copy(), self._skips.copy()
        twin._length_widths = dict(self._length_widths)
        return twin

    def code(self, bits: HeaderBits, layer: int, entries: Mapping[int, Entry]) -> dict[int, Entry]:
        """Write `entries`, or with none given read them."""
        widths, coded = self._length_widths, {}
        for block in entries.keys() - widths.keys():
            self._first_layers.set(block, layer)
        for block in range(self._count):
            if block in widths:
                if not bits.code(block in entries):
                    continue
            elif self._first_layers.code(bits, block, layer + 1) > layer:
                continue
            else:
                self.skipped[block] = self._skips.code(bits, block, MOST_SKIPPED)
                widths[block] = FIRST_LENGTH_WIDTH
            passes, length = entries.get(block, NOTHING)
            passes = _code_passes(bits, passes)
            coded[block] = Entry(passes, self._code_length(bits, block, passes, length))
        return coded

    def _code_length(self, bits: HeaderBits, block: int, passes: int, length: int) -> int:
        widths, extra = self._length_widths, passes.bit_length() - 1
        while bits.code(length.bit_length() > widths[block] + extra):
            widths[block] += 1
            if widths[block] > MOST_LENGTH_WIDTH:
                raise FormatError("a JPEG 2000 packet's header is damaged")
        return bits.code(length, widths[block] + extra)


def _code_passes(bits: HeaderBits, passes: int) -> int:
    total = 1
    for width in PASS_COUNT_WIDTHS:
        full = (1 << width) - 1
        field = bits.code(min(passes - total, full), width)
        total += field
        if field < full:
            break
    return total
