"""Refusing JPEG 2000 that divides a picture far more finely than its bytes could fill.

OpenJPEG builds and visits every tile, precinct and code-block that a header declares, whatever follows it.
Any tile may declare its own, and OpenJPEG hunts for markers inside segments that it does not know. So the
markers are sought at every byte, and the finest division of them all is taken to hold everywhere.
"""

import re
import struct
from collections.abc import Iterator
from math import prod

from layercast.core.errors import FormatError
from layercast.core.limits import PIXELS

SIZ, COD, COC = b"\xff\x51", b"\xff\x52", b"\xff\x53"
FRAME, STYLE = struct.Struct(">2x8IH"), struct.Struct(">3B2x")
MOST_LEVELS, MOST_BLOCK_CODE, MOST_COMPONENTS = 32, 8, 4
LISTS_PRECINCTS, LARGEST_PRECINCT = 1, b"\xff"

# A unit of cost is one visit to a precinct or a code-block, or about 16 bytes of memory.
TILE_COST, PART_COST = 256, 24
SAMPLES_FOR_A_UNIT, UNITS_FOR_A_BYTE = 16, 64
SPARE_SHARE = 1 / 64
"""Of the limit on pixels: the units that any file may take."""

Pair = tuple[int, ...]
"""Across and down."""


def check_codestream(data: bytes) -> None:
    """`data` is a codestream or a .jp2 file, or a prefix of either."""
    division = _Division(data)
    spare = PIXELS.value * SPARE_SHARE + UNITS_FOR_A_BYTE * len(data)
    for sides, tiles, components in _frames(data):
        samples = min(prod(sides), PIXELS.value) * min(components, MOST_COMPONENTS)
        if components * division.cost(sides, tiles) > spare + samples / SAMPLES_FOR_A_UNIT:
            raise FormatError(
                "this JPEG 2000 picture has too many tiles, precincts, code-blocks or layers for its "
                f"{len(data)} bytes; set {PIXELS.variable} higher to allow more"
            )


class _Division:
    """For each level, the least span in pixels of a precinct and of a code-block."""

    def __init__(self, data: bytes) -> None:
        self.layers = 1
        self.precincts: dict[int, Pair] = {}
        self.blocks: dict[int, Pair] = {}
        for body in _segments(data, COD):
            if self._include(body[5:], flags=body[:1]):
                self.layers = max(self.layers, int.from_bytes(body[2:4]))
        for body in _segments(data, COC):
            for start in (2, 3):  # Past 256 components, the component's number takes two bytes.
                self._include(body[start:], flags=body[start - 1 : start])

    def _include(self, style: memoryview, flags: memoryview) -> bool:
        """False if these bytes only happened to follow a marker's."""
        if len(style) < STYLE.size:
            return False
        (levels, *blocks), listed = STYLE.unpack_from(style), style[STYLE.size :]
        expected = levels + 1 if flags[0] & LISTS_PRECINCTS else 0
        if levels > MOST_LEVELS or max(blocks) > MOST_BLOCK_CODE or len(listed) != expected:
            return False
        for level, both in enumerate(reversed(listed or LARGEST_PRECINCT * (levels + 1))):
            precinct = 1 << level + both % 16, 1 << level + both // 16
            self.precincts[level] = _least(precinct, self.precincts.get(level, precinct))
            block = tuple(8 << level + code for code in blocks)  # Code 0 is 4 coefficients, 2 samples apart.
            self.blocks[level] = _least(block, precinct, self.blocks.get(level, block))
        return True

    def cost(self, sides: Pair, tiles: Pair) -> int:
        """Of one component, roughly."""

        def count(span: Pair) -> int:
            return prod(max(-(-sides[axis] // span[axis]), tiles[axis]) for axis in (0, 1))

        parts = sum(map(count, self.precincts.values())) + 3 * sum(map(count, self.blocks.values()))
        # In order of position, every level is tried at every step of the finest.
        steps = len(self.precincts) * count(_least(sides, *self.precincts.values()))
        return TILE_COST * prod(tiles) + (PART_COST + self.layers) * parts + steps


def _frames(data: bytes) -> Iterator[tuple[Pair, Pair, int]]:
    """A picture's sides, its tiles along each, and its components."""
    for body in _segments(data, SIZ):
        if len(body) > FRAME.size:
            right, bottom, left, top, across, down, tile_left, tile_top, components = FRAME.unpack_from(body)
            is_sound = tile_left <= left < right and tile_top <= top < bottom and across and down
            if is_sound and len(body) == FRAME.size + 3 * components:
                tiles = -((tile_left - right) // across), -((tile_top - bottom) // down)
                yield (right - left, bottom - top), tiles, components


def _segments(data: bytes, marker: bytes) -> Iterator[memoryview]:
    for found in re.finditer(re.escape(marker), data):
        start = found.end()
        yield memoryview(data)[start + 2 : start + int.from_bytes(data[start : start + 2])]


def _least(*pairs: Pair) -> Pair:
    return tuple(map(min, zip(*pairs, strict=True)))
