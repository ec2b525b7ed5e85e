"""One chain's coefficients as one codeword: the order of its sweeps, and the coder that walks them."""

from functools import lru_cache

import numpy as np

from layercast.codec import tables
from layercast.codec.entropy.model import Model
from layercast.codec.entropy.range_coder import Coder
from layercast.codec.header import Header
from layercast.codec.subbands.analysis import layout_of
from layercast.codec.subbands.layout import BLOCK, BLOCK_CELLS, LEVEL, LOW_PASS, ORIENTATION, Layout
from layercast.codec.subbands.planes import PASSES, code_sweeps
from layercast.codec.subbands.progress import CURSOR_SIZE, SWEEP, Progress
from layercast.codec.subbands.store import Store
from layercast.codec.subbands.weights import band_weight
from layercast.core.picture import Array

LEARNING_RATE = 250
REACH_BYTES = 2
BAND, PLANE, PASS = range(3)


def depth_of(sweeps: Array) -> Array:
    """How many passes lie between each sweep and the end of the lowest plane, the sweep's own included."""
    return np.asarray(sweeps[..., PLANE] * PASSES + PASSES - sweeps[..., PASS])


def stage_of(header: Header, bands: Array) -> Array:
    """For each band, 0 if it is low-pass, else 1 for the coarsest details, 2 for the next, and so on."""
    table = layout_of(header).table[bands]
    return np.where(table[..., ORIENTATION] == LOW_PASS, 0, header.levels + 1 - table[..., LEVEL])


@lru_cache(maxsize=16)
def schedule(header: Header) -> Array:
    """Rows of band, plane and pass, in order of quality."""
    bands = layout_of(header).bands
    plane, number, band = np.indices((header.planes, PASSES, len(bands))).reshape(3, -1)
    sweeps = np.stack([band, header.planes - 1 - plane, number], axis=1)
    lowest_planes = np.array([band_weight(header, each).lowest_plane for each in bands])
    return np.asarray(sweeps[sweeps[:, PLANE] >= lowest_planes[band]])


def schedule_by_resolution(header: Header, reach: int) -> Array:
    """The first `reach` sweeps, and all those of the finest level, stage by stage."""
    sweeps = schedule(header)
    stages = stage_of(header, sweeps[:, BAND])
    kept = (np.arange(len(sweeps)) < reach) | (stages == header.levels)
    return np.asarray(sweeps[kept][np.argsort(stages[kept], kind="stable")])


class ChainCoder:
    """Encodes or decodes, as its range coder does. With a `reach`, it goes in order of resolution."""

    def __init__(
        self, header: Header, store: Store, chain: int, coder: Coder, reach: int | None = None
    ) -> None:
        self.coder, self.store, self.reach, self._layout = coder, store, reach, layout_of(header)
        self.model = Model(tables.starting_weights("bit_planes"), LEARNING_RATE)
        sweeps = schedule(header) if reach is None else schedule_by_resolution(header, reach)
        band_count = len(self._layout.bands)
        self.progress = Progress(
            chain,
            sweeps,
            bounds=_bounds(self._layout, store, chain),
            band_tops=np.zeros(band_count, np.int64),
            awake_bands=np.zeros(band_count, bool),
            cursor=np.zeros(CURSOR_SIZE, np.int64),
            ends=np.zeros(len(sweeps), np.int64),
            gains=np.zeros(len(sweeps)),
        )

    @property
    def sweeps_done(self) -> int:
        return int(self.progress.cursor[SWEEP])

    def advance(self, stop: int | None = None) -> bool:
        """Go on to the start of sweep `stop`, or to the end. False if the bytes ran out first."""
        count = len(self.progress.sweeps)
        stop = count if stop is None else min(stop, count)
        return code_sweeps(self.coder, self.model, self.store, self._layout.table, self.progress, stop)


def _bounds(layout: Layout, store: Store, chain: int) -> Array:
    bounds = {}
    for level, grid in layout.grids.items():
        first, shape = grid.origin // BLOCK_CELLS, (grid.rows // BLOCK, grid.stride // BLOCK)
        blocks = store.present[first : first + shape[0] * shape[1]].reshape(shape) & 1 << chain
        rows, columns = np.flatnonzero(blocks.any(axis=1)), np.flatnonzero(blocks.any(axis=0))
        bounds[level] = (rows[0], rows[-1] + 1, columns[0], columns[-1] + 1) if len(rows) else (0, 0, 0, 0)
    return np.array([bounds[band.level] for band in layout.bands], np.int64)
