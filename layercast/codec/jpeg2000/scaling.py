"""Part 2's scaling method, in the native stream: the decoder derives the region's mask from its outline.

The region and the background are chains of their own, so a shift only sets the order of their planes.
Nothing is padded, and no shift is too large.
"""

from dataclasses import replace

import numpy as np

from layercast.codec.catalogue import Kind
from layercast.codec.decoder import NativeDecoder
from layercast.codec.encoder import NativeEncoder, Trial
from layercast.codec.header import MAX_PLANES, Header
from layercast.codec.jpeg2000.interest import favoured_regions
from layercast.codec.jpeg2000.support import split
from layercast.codec.options import CodecOptions
from layercast.codec.outline.stages import Outline
from layercast.codec.recipes import Recipe
from layercast.codec.regions.finding import find_scene
from layercast.codec.regions.table import HIDDEN, RegionTable
from layercast.codec.subbands.store import NOBODY, Ownership
from layercast.core.picture import Array

USUAL_SHIFT = 4


class ScalingEncoder(NativeEncoder):
    kind = Kind.SCALED

    def __init__(self, pixels: Array, options: CodecOptions) -> None:
        """A shift of one plane is a priority of 4. With no shift given, the priorities set it."""
        regions = find_scene(pixels, options).regions
        assert regions
        is_favoured, ratio = favoured_regions(regions, options)
        shift = USUAL_SHIFT if options.roi_shift is None else min(int(options.roi_shift), MAX_PLANES)
        weight = ratio if ratio and options.roi_shift is None else 4.0**shift
        priority = {label: 0.0 for label, given in (options.priority or {}).items() if given == 0}
        priority |= dict.fromkeys(regions.labels[is_favoured].tolist(), weight)
        labels = regions.labels[regions.index]
        super().__init__(pixels, replace(options, regions=labels, priority=priority, outline="exact"))

    def _follow(self, recipe: Recipe, size: int | None) -> Trial:
        return super()._follow(recipe._replace(ownership=by_support(self._header, recipe.ownership)), size)


class ScalingDecoder(NativeDecoder):
    def facts(self) -> dict[str, str]:
        return {"roi": "scaling"}

    def _ownership(self, header: Header, table: RegionTable, outline: Outline) -> Ownership:
        return by_support(header, super()._ownership(header, table, outline))


def by_support(header: Header, ownership: Ownership) -> Ownership:
    """A cell goes to the highest chain among the pixels that any of its coefficients helps to rebuild."""
    low = np.where(ownership.cells[0] == NOBODY, HIDDEN, ownership.cells[0])
    cells = [ownership.cells[0]]
    for _ in range(header.levels):
        low, *details = split(low, header.lossless)
        highest = low.copy()
        for detail in details:
            corner = highest[: detail.shape[0], : detail.shape[1]]
            np.maximum(corner, detail, out=corner)
        cells.append(np.where(highest == HIDDEN, np.uint8(NOBODY), highest))
    return ownership._replace(cells=cells)
