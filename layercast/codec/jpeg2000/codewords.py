"""Every code-block of a tile coded, as deep as a budget can reach."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import product
from math import ceil, log
from typing import NamedTuple

import numpy as np

from layercast.codec.jpeg2000.bands import Band
from layercast.codec.jpeg2000.blocks import code_block
from layercast.codec.jpeg2000.geometry import Tile, precincts
from layercast.codec.jpeg2000.increments import Increment, increments_of
from layercast.codec.jpeg2000.packets import Place
from layercast.codec.jpeg2000.quantiser import Quantiser

STEEPEST_SLOPE = 4.0
"""Hardly any pass removes more squared error for each byte, in units of its plane."""


class Codewords(NamedTuple):
    quantiser: Quantiser
    increments: list[Increment]
    """In falling order of slope."""

    skipped: dict[Place, int]
    """Each block's empty top planes."""

    size: int


class _Bar:
    """The slope that an increment must beat, once steeper ones fill the budget."""

    def __init__(self, size: int | None) -> None:
        self._size, self._held = size, 0
        self._steepest: list[tuple[float, int]] = []

    def raise_by(self, increments: Sequence[Increment]) -> None:
        if self._size is None:
            return
        for increment in increments:
            heappush(self._steepest, (increment.slope, len(increment.data)))
            self._held += len(increment.data)
            while self._held - self._steepest[0][1] > self._size:
                self._held -= heappop(self._steepest)[1]

    def lowest_plane(self, weight: float) -> int:
        """The lowest that might beat it, where a squared step has this weight."""
        if self._size is None or self._held <= self._size or self._steepest[0][0] <= 0:
            return 0
        return max(ceil(log(self._steepest[0][0] / (STEEPEST_SLOPE * weight), 4)), 0)


def code_bands(bands: Sequence[Band], tile: Tile, quantiser: Quantiser, size: int | None) -> Codewords:
    """Coarse bands go first, since they raise the bar most for the least work."""
    corners, shift, bar = _corners(tile), quantiser.shift, _Bar(size)
    increments, skipped = [], {}
    for band in sorted(bands, key=lambda band: -band.subband.level):
        (indices, values), weight = quantiser.quantise(band), band.weight * float(quantiser.step(band)) ** 2
        for place, (top, left) in corners[band.component, *band.subband].items():
            in_region = (
                band.overlap and band.overlap.blocks[top // tile.block_height, left // tile.block_width]
            )
            urgency = quantiser.urgency if in_region else None
            lowest = shift + bar.lowest_plane(weight * (urgency or 1))
            if in_region and lowest == shift:
                lowest = min(bar.lowest_plane(weight), shift)
            area = np.s_[top : top + tile.block_height, left : left + tile.block_width]
            block = code_block(
                indices[area], values[area], band.subband.orientation, shift, lowest, quantiser.is_reversible
            )
            if block is not None:
                skipped[place] = quantiser.nominal_planes(band) - block.planes
                increments += (runs := increments_of(place, block, weight, urgency))
                bar.raise_by(runs)
    # Other decoders need even the passes that change nothing for OpenJPEG, to be exact.
    increments = [each for each in increments if each.slope > 0 or quantiser.is_reversible]
    increments.sort(key=lambda increment: -increment.slope)
    return Codewords(quantiser, increments, skipped, sum(len(each.data) for each in increments))


def _corners(tile: Tile) -> dict[tuple[int, ...], dict[Place, tuple[int, int]]]:
    """For each component, level and orientation, the first row and column of each block."""
    corners: dict[tuple[int, ...], dict[Place, tuple[int, int]]] = defaultdict(dict)
    for precinct, (component, grids) in enumerate(precincts(tile)):
        for number, grid in enumerate(grids):
            for block, corner in enumerate(product(grid.tops, grid.lefts)):
                corners[component, *grid.subband][Place(precinct, number, block)] = corner
    return corners
