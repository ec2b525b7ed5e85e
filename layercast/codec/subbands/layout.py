"""Where each subband's coefficients lie in one flat array.

All bands of a level share one grid of cells, so a coefficient's relatives lie at fixed offsets. The grid
is a whole number of blocks, with a margin of one block all round: kernels need no tests for edges.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from layercast.core.picture import Array

BLOCK = 4
BLOCK_CELLS = BLOCK * BLOCK
LOW_PASS = 0
ABSENT = -1
LEVEL, ORIENTATION = 0, 2
"""Columns of a layout's table, whose rows are its bands."""


class Grid(NamedTuple):
    height: int
    width: int
    rows: int
    stride: int
    origin: int
    """Where this grid starts in arrays that hold one value for each cell of each level."""

    def view(self, flat: Array, origin: int) -> Array:
        """The grid that starts at `origin`, margins and all."""
        return flat[origin : origin + self.rows * self.stride].reshape(self.rows, self.stride)

    def inside(self, flat: Array, origin: int) -> Array:
        return self.view(flat, origin)[BLOCK : BLOCK + self.height, BLOCK : BLOCK + self.width]


class Band(NamedTuple):
    """Integers only, so that kernels can hold one. Relatives are given by their origin, or ABSENT."""

    level: int
    """1 is the finest. The low-pass band has the coarsest level, which is 0 if nothing is transformed."""

    component: int
    orientation: int
    origin: int
    stride: int
    cells: int
    """The origin of its level's grid."""

    parent: int
    parent_stride: int
    parent_cells: int
    first_sibling: int
    second_sibling: int
    first_colour: int
    second_colour: int


@dataclass(frozen=True, eq=False)
class Layout:
    height: int
    width: int
    components: int
    levels: int
    grids: dict[int, Grid]
    bands: tuple[Band, ...]
    """Coarse to fine; within a level, by component, then orientation."""

    table: Array
    size: int
    cell_count: int

    def shape(self, level: int) -> tuple[int, int]:
        return reduced_shape(self.height, self.width, level)

    def details(self, level: int, component: int) -> tuple[Band, ...]:
        first = self.components + 3 * ((self.levels - level) * self.components + component)
        return self.bands[first : first + 3]


def reduced_shape(height: int, width: int, level: int) -> tuple[int, int]:
    return -(-height >> level), -(-width >> level)


@lru_cache(maxsize=16)
def lay_out(height: int, width: int, components: int, levels: int) -> Layout:
    grids, cell_count = {}, 0
    for level in range(min(levels, 1), levels + 1):
        shape = reduced_shape(height, width, level)
        rows, stride = (-(-side // BLOCK) * BLOCK + 2 * BLOCK for side in shape)
        grids[level] = Grid(*shape, rows, stride, cell_count)
        cell_count += rows * stride
    places = [(levels, component, LOW_PASS) for component in range(components)]
    for level in range(levels, 0, -1):
        places += [(level, component, side) for component in range(components) for side in (1, 2, 3)]
    origins, size = {}, 0
    for place in places:
        origins[place] = size
        size += grids[place[0]].rows * grids[place[0]].stride
    bands = tuple(_band(place, grids, origins) for place in places)
    return Layout(height, width, components, levels, grids, bands, np.array(bands), size, cell_count)


def _band(
    place: tuple[int, int, int], grids: dict[int, Grid], origins: dict[tuple[int, int, int], int]
) -> Band:
    level, component, orientation = place
    grid, parent_grid = grids[level], grids.get(level + 1, grids[level])
    siblings = [origins.get((level, component, side), ABSENT) for side in (1, 2, 3) if side != orientation]
    colours = [origins.get((level, other, orientation), ABSENT) for other in range(3) if other != component]
    parent = origins.get((level + 1, component, orientation), ABSENT)
    own = (origins[place], grid.stride, grid.origin)
    return Band(*place, *own, parent, parent_grid.stride, parent_grid.origin, *siblings[:2], *colours[:2])
