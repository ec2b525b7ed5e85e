"""How one tile at the origin divides into subbands, precincts and code-blocks."""

from itertools import product
from typing import NamedTuple

from layercast.codec.subbands.layout import LOW_PASS, reduced_shape

PRECINCT_SIDE = 1 << 15
"""The largest that there is, and the default."""


class Tile(NamedTuple):
    height: int
    width: int
    components: int
    levels: int
    block_height: int = 64
    block_width: int = 64


class Subband(NamedTuple):
    level: int
    """1 is the finest. The low-pass band has the coarsest level."""

    orientation: int
    """Bit 0 is high-pass across, and bit 1 high-pass down."""


class Grid(NamedTuple):
    """The code-blocks of one subband that lie in one precinct, by their first row and first column."""

    subband: Subband
    tops: range
    lefts: range


class Precinct(NamedTuple):
    """What one packet of each layer speaks of."""

    component: int
    grids: tuple[Grid, ...]


def resolutions(levels: int) -> list[list[Subband]]:
    """The subbands that each resolution adds, from the coarsest."""
    details = [[Subband(level, side) for side in (1, 2, 3)] for level in range(levels, 0, -1)]
    return [[Subband(levels, LOW_PASS)], *details]


def precincts(tile: Tile) -> list[Precinct]:
    """In the order of a layer's packets: by resolution, then component, then position."""
    found = []
    for resolution, subbands in enumerate(resolutions(tile.levels)):
        height, width = reduced_shape(tile.height, tile.width, tile.levels - resolution)
        corners = product(range(0, height, PRECINCT_SIDE), range(0, width, PRECINCT_SIDE))
        for component, (top, left) in product(range(tile.components), corners):
            rows, columns = range(height)[top:][:PRECINCT_SIDE], range(width)[left:][:PRECINCT_SIDE]
            if resolution == 0:
                spans = [(rows, columns)]
            else:
                spans = [(_half(rows, side >> 1), _half(columns, side & 1)) for _, side in subbands]
            grids = [
                Grid(subband, down[:: tile.block_height], across[:: tile.block_width])
                for subband, (down, across) in zip(subbands, spans, strict=True)
            ]
            found.append(Precinct(component, tuple(grids)))
    return found


def _half(samples: range, is_high: int) -> range:
    """Even samples go to the low-pass band, and odd ones to the high-pass band."""
    return range(samples.start // 2, (samples.stop + 1 - is_high) // 2)
