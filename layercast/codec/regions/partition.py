"""What the regions mean for the subbands, worked out alike at both ends from the coded outline."""

import numpy as np

from layercast.codec.header import Header
from layercast.codec.outline.stages import Outline
from layercast.codec.regions.table import HIDDEN, RegionTable
from layercast.codec.subbands.analysis import Cuts, uncut
from layercast.codec.subbands.colour import colouring_of
from layercast.codec.subbands.store import NOBODY, Ownership
from layercast.core.layer import ROOT_CHAIN
from layercast.core.picture import Array


def whole_picture(header: Header) -> tuple[Cuts, Ownership]:
    return uncut(header), Ownership([ROOT_CHAIN] * (header.levels + 1))


def cuts_of(header: Header, table: RegionTable, outline: Outline) -> Cuts:
    """The finest level is cut along the last outline stage, and coarser levels along earlier stages.

    So a lost stage disturbs only fine levels, whose filters reach a few pixels. In order of quality the
    outline comes early anyway, and two levels share each stage. Projections cut no filter, so take the last.
    """
    if len(table.means) == 1:
        return uncut(header)
    colouring, levels = colouring_of(table.means, table.rotations, header.lossless), range(header.levels + 1)
    if header.transform == "projections":
        classes = [table.classes[outline.regions(table.depth.stages - 1, level)] for level in levels]
        return Cuts(colouring, classes, table.sheets)
    lags = [level if header.by_resolution else (level + 1) // 2 for level in levels]
    stages = [max(table.depth.stages - lag, table.root_stages) - 1 for lag in lags]
    return Cuts(
        colouring, [table.classes[outline.regions(stage, level)] for level, stage in enumerate(stages)]
    )


def ownership_of(header: Header, table: RegionTable, outline: Outline) -> Ownership:
    """A cell belongs to the highest chain among the pixels that it covers, in the root chain's outline."""
    chains = table.chains[outline.regions(table.root_stages - 1)]
    visible = chains != HIDDEN if (table.chains == HIDDEN).any() else None
    cells = [chains]
    for _ in range(header.levels):
        cells.append(largest_in_cells(cells[-1]))
    return Ownership([np.where(level == HIDDEN, np.uint8(NOBODY), level) for level in cells], visible)


def largest_in_cells(values: Array) -> Array:
    """The largest of each two by two."""
    even = np.pad(values, [(0, side % 2) for side in values.shape])
    rows = np.maximum(even[::2], even[1::2])
    return np.asarray(np.maximum(rows[:, ::2], rows[:, 1::2]))
