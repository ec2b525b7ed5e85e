"""Every code-block coded, and cut into the runs of passes that are worth sending together.

This is Taubman's post-compression optimisation: a block is cut only on the convex hull of its error against
its bytes, so the best stream of any size is a prefix of all increments in falling order of slope.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from layercast.codec.jpeg2000.bands import Band
from layercast.codec.jpeg2000.blocks import CodedBlock, code_block
from layercast.codec.jpeg2000.geometry import Grid, Tile, precincts
from layercast.codec.jpeg2000.packets import Place
from layercast.codec.jpeg2000.quantiser import Quantiser


class Increment(NamedTuple):
    slope: float
    place: Place
    passes: int
    data: bytes
    gain: float
    """The squared error that it removes from the picture, with no regard for the region."""

    is_region: bool


class Codewords(NamedTuple):
    increments: list[Increment]
    """In falling order of slope."""

    skipped: dict[Place, int]
    """Each block's empty top planes."""

    @property
    def size(self) -> int:
        return sum(len(increment.data) for increment in self.increments)


def code_bands(
    bands: Sequence[Band], tile: Tile, quantiser: Quantiser, urgency: float, reversible: bool
) -> Codewords:
    """`urgency` multiplies the slopes of the region's passes."""
    codewords, grids = Codewords([], {}), _grids(tile)
    for band in bands:
        (indices, values), weight = quantiser.quantise(band), band.weight * float(quantiser.step(band)) ** 2
        for place, top, left in _blocks(grids[band.component, *band.subband]):
            area = np.s_[top : top + tile.block_height, left : left + tile.block_width]
            block = code_block(
                indices[area], values[area], band.subband.orientation, quantiser.shift, reversible
            )
            if block is not None:
                in_region = (
                    band.overlap and band.overlap.blocks[top // tile.block_height, left // tile.block_width]
                )
                region_passes = block.shifted_passes if in_region else 0
                codewords.skipped[place] = quantiser.nominal_planes(band) - block.planes
                codewords.increments.extend(_hull(place, block, weight, region_passes, urgency, reversible))
    codewords.increments.sort(key=lambda increment: -increment.slope)
    return codewords


def _grids(tile: Tile) -> dict[tuple[int, ...], list[tuple[int, int, Grid]]]:
    """For each component, level and orientation, its grids with their numbers."""
    found: dict[tuple[int, ...], list[tuple[int, int, Grid]]] = {}
    for precinct, (component, grids) in enumerate(precincts(tile)):
        for number, grid in enumerate(grids):
            found.setdefault((component, *grid.subband), []).append((precinct, number, grid))
    return found


def _blocks(grids: list[tuple[int, int, Grid]]) -> Iterator[tuple[Place, int, int]]:
    for precinct, number, grid in grids:
        for block, (top, left) in enumerate(product(grid.tops, grid.lefts)):
            yield Place(precinct, number, block), top, left


def _hull(
    place: Place, block: CodedBlock, weight: float, region_passes: int, urgency: float, keeps_all: bool
) -> Iterator[Increment]:
    """A run of passes joins the run before it if that has no steeper a slope."""
    gains, ends = (block.gains * weight).tolist(), [0, *block.lengths]
    runs: list[tuple[int, int, float]] = []
    for number, gain in enumerate(gains):
        first, stop, worth = number, number + 1, gain * (urgency if number < region_passes else 1)
        while runs and (
            ends[stop] == ends[first]
            or worth * (ends[first] - ends[runs[-1][0]]) >= runs[-1][2] * (ends[stop] - ends[first])
        ):
            first, _, earlier = runs.pop()
            worth += earlier
        runs.append((first, stop, worth))
    for first, stop, worth in runs:
        if worth > 0 or keeps_all:
            data = block.data[ends[first] : ends[stop]]
            yield Increment(
                worth / len(data), place, stop - first, data, sum(gains[first:stop]), first < region_passes
            )
