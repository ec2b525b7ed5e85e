"""Where a group's coefficients lie, and the strands into which their bands are gathered.

A strand holds one tier's bands at one resolution. Its contexts look only at strands that are no faster
and no finer, so the fastest tiers and the finest resolutions can be dropped.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from layercast.codec.subbands.layout import ABSENT, BLOCK, BLOCK_CELLS, LOW_PASS, Band, lay_out
from layercast.codec.subbands.store import Ownership, Store, new_store
from layercast.codec.video.header import RESOLUTIONS, Header
from layercast.codec.video.tiers import predicted_in
from layercast.core.picture import Array

RELATIVES = ("origin", "parent", "first_sibling", "second_sibling")


class Strand(NamedTuple):
    tier: int | None
    """None for the temporal base."""

    resolution: int
    """0 is the coarsest."""

    bands: Array
    sources: Array
    """For each band: its frame, its plane, and its number in that plane's layout."""

    bounds: Array
    """For each band, the top, bottom, left and right of its blocks."""


class Shelves:
    """One store for all planes of all frames."""

    def __init__(self, header: Header) -> None:
        self._header, shapes = header, header.whole.format.shapes
        self.layouts = [lay_out(height, width, 1, header.levels) for height, width in shapes]
        self._starts = [0, *accumulate(layout.size for layout in self.layouts)]
        self._cells = [0, *accumulate(layout.cell_count for layout in self.layouts)]
        nothing, size = np.zeros(0, np.int32), self._starts[-1] * len(header.frames)
        blank = [
            new_store(layout, Ownership([0] * (header.levels + 1)), nothing, nothing)
            for layout in self.layouts
        ]
        self.store = Store(
            values=np.zeros(size, np.int32),
            status=np.concatenate([each.status for each in blank] * len(header.frames)),
            activity=np.zeros(size, np.uint32),
            owners=np.concatenate([each.owners for each in blank]),
            present=np.concatenate([each.present for each in blank]),
            awake=np.zeros(size // BLOCK_CELLS, np.uint16),
            peaks=np.zeros(size // BLOCK_CELLS, np.uint8),
        )

    def of(self, frame: int, plane: int) -> Store:
        """A view that fits that plane's layout. Only values, status, owners and peaks are moved."""
        start = self._start(frame, plane)
        return self.store._replace(
            values=self.store.values[start:],
            status=self.store.status[start:],
            owners=self.store.owners[self._cells[plane] :],
            peaks=self.store.peaks[start // BLOCK_CELLS :],
        )

    def strands(self) -> list[Strand]:
        """From the base to the fastest tier, each from coarse to fine."""
        header, strands = self._header, []
        for tier in (None, *header.tiers):
            frames = [0] if tier is None else predicted_in(tier, header.whole.count)
            for resolution in range(header.resolutions):
                numbers = [
                    n for n, band in enumerate(self.layouts[0].bands) if _resolution(band) == resolution
                ]
                sources = [
                    (f, plane, n) for f in frames for n in numbers for plane in range(len(self.layouts))
                ]
                bands = np.array([self._band(*source) for source in sources])
                grids = [
                    self.layouts[plane].grids[self.layouts[plane].bands[n].level] for _, plane, n in sources
                ]
                bounds = [(1, grid.rows // BLOCK - 1, 1, grid.stride // BLOCK - 1) for grid in grids]
                strands.append(Strand(tier, resolution, bands, np.array(sources), np.array(bounds)))
        return strands

    def _start(self, frame: int, plane: int) -> int:
        return (frame >> self._header.dropped_tiers) * self._starts[-1] + self._starts[plane]

    def _band(self, frame: int, plane: int, number: int) -> Band:
        """The band in the whole store. Its other colours are the bands that foretell it best."""
        band, start = self.layouts[plane].bands[number], self._start(frame, plane)
        moved = {name: start + origin for name in RELATIVES if (origin := getattr(band, name)) != ABSENT}
        distance = frame & -frame
        slower = frame - distance if (frame - distance) & 2 * distance else frame + distance
        others = [
            each for each in (frame - 2 * distance, slower) if frame and 0 < each < self._header.whole.count
        ]
        in_time = [self._start(each, plane) + band.origin for each in others]
        in_colour = [self._start(frame, 1) + band.origin] * (plane == 2) + self._luma(frame, plane, band)
        first, second, *_ = *in_colour, *in_time, ABSENT, ABSENT
        cells = {name: self._cells[plane] + getattr(band, name) for name in ("cells", "parent_cells")}
        return band._replace(component=plane, first_colour=first, second_colour=second, **moved, **cells)

    def _luma(self, frame: int, plane: int, band: Band) -> list[int]:
        """The origin of the luma band that lies on the same grid as a band of colour, if there is one."""
        down, across = self._header.whole.format.halvings[plane]
        level = band.level + down
        if plane == 0 or down != across or level > self._header.levels or band.orientation == LOW_PASS:
            return []
        return [self._start(frame, 0) + self.layouts[0].details(level, 0)[band.orientation - 1].origin]


def _resolution(band: Band) -> int:
    return 0 if band.orientation == LOW_PASS else max(RESOLUTIONS - band.level, 0)
