"""What encoder and decoder both know about every coefficient, and which chain owns it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from layercast.codec.subbands.layout import BLOCK, BLOCK_CELLS, Layout
from layercast.core.layer import MAX_CHAINS
from layercast.core.picture import Array

# A status is the lowest plane coded so far, plus one of the sign flags once the coefficient is significant.
# So a status of 0 is never coded, which serves for margins and hidden pixels.
UNVISITED = PLANE_MASK = 31
SIGN_SHIFT = 5
POSITIVE, NEGATIVE = 1 << SIGN_SHIFT, 2 << SIGN_SHIFT
NOBODY = 255
BIT_OF_OWNER = np.array([1 << owner if owner < MAX_CHAINS else 0 for owner in range(NOBODY + 1)], np.uint16)


class Ownership(NamedTuple):
    cells: Sequence[Array | int]
    """For each level from 0, the chain that owns each cell, or NOBODY."""

    visible: Array | None = None
    """Which pixels are sent, if not all. The others must be in classes of their own."""


class Store(NamedTuple):
    values: Array
    """int32. An encoder has them whole; a decoder has the bits so far."""

    status: Array
    activity: Array
    """uint32, wrapping: the weighted sum of the known magnitudes around and at each coefficient."""

    owners: Array
    """For each cell, its chain or NOBODY."""

    present: Array
    """For each block of cells, a bit for each chain that owns some of it."""

    awake: Array
    """For each block of coefficients, a bit for each chain that has any activity in it."""

    peaks: Array
    """In an encoder, the bit length of each block's largest magnitude."""


def new_store(layout: Layout, ownership: Ownership, values: Array, peaks: Array) -> Store:
    """A store in which nothing is coded yet."""
    visible = ownership.visible
    owner_cells = np.full(layout.cell_count, NOBODY, np.uint8)
    present = np.zeros(layout.cell_count // BLOCK_CELLS, np.uint16)
    for level, grid in layout.grids.items():
        grid.inside(owner_cells, grid.origin)[:] = ownership.cells[level]
        bits = BIT_OF_OWNER.take(grid.view(owner_cells, grid.origin))
        rows = np.bitwise_or.reduce(bits.reshape(-1, BLOCK, grid.stride), axis=1).reshape(-1, BLOCK)
        first = grid.origin // BLOCK_CELLS
        present[first : first + len(rows)] = rows[:, 0] | rows[:, 1] | rows[:, 2] | rows[:, 3]
    status = np.zeros(layout.size, np.uint8)
    for band in layout.bands:
        cells = layout.grids[band.level].inside(status, band.origin)
        spacing, half = 1 << band.level, 1 << band.level >> 1
        top, left = (band.orientation >> 1) * half, (band.orientation & 1) * half
        coded = cells[: len(range(top, layout.height, spacing)), : len(range(left, layout.width, spacing))]
        coded[:] = UNVISITED
        if visible is not None:
            coded *= visible[top::spacing, left::spacing]
    awake = np.zeros(layout.size // BLOCK_CELLS, np.uint16)
    return Store(values, status, np.zeros(layout.size, np.uint32), owner_cells, present, awake, peaks)
