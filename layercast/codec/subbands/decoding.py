"""Chains of layers back to coefficients, as they arrive, and those to pixels."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from layercast.codec.entropy.range_coder import new_decoder, refill
from layercast.codec.header import Header
from layercast.codec.subbands import restoration
from layercast.codec.subbands.analysis import Cuts, layout_of
from layercast.codec.subbands.chain import BAND, REACH_BYTES, ChainCoder, depth_of
from layercast.codec.subbands.layout import LEVEL, LOW_PASS, ORIENTATION
from layercast.codec.subbands.planes import PASSES
from layercast.codec.subbands.store import NOBODY, Ownership, new_store
from layercast.codec.subbands.synthesis import pixels_of, synthesise_components
from layercast.codec.subbands.weights import band_weight
from layercast.core.picture import Array


class SubbandDecoder:
    def __init__(self, header: Header, ownership: Ownership) -> None:
        self._header, self._layout = header, layout_of(header)
        self._store = new_store(
            self._layout, ownership, np.zeros(self._layout.size, np.int32), np.zeros(0, np.uint8)
        )
        self._visible = ownership.visible
        self._chains: dict[int, ChainCoder] = {}

    def update(self, chains: Mapping[int, bytes]) -> None:
        """Take a longer prefix of each chain, and decode only what is new."""
        lead = REACH_BYTES if self._header.by_resolution else 0
        for chain, data in chains.items():
            if len(data) <= lead:
                continue
            if chain not in self._chains:
                reach = int.from_bytes(data[:lead]) if lead else None
                self._chains[chain] = ChainCoder(self._header, self._store, chain, new_decoder(), reach)
            coder = self._chains[chain]
            coder.coder = refill(coder.coder, data[lead:])
            coder.advance()

    def finish(self) -> None:
        """Free what only further decoding would need."""
        self._store = self._store._replace(activity=np.zeros(0, np.uint32))
        for coder in self._chains.values():
            coder.store = self._store

    def pixels(self, cuts: Cuts, last_level: int) -> Array:
        """The picture at the resolution of `last_level`."""
        pixels = pixels_of(self.components(cuts, last_level), self._header, cuts, last_level)
        if self._visible is not None and (classes := cuts.at(last_level)) is not None:
            # The restoring filter cannot tell which samples of a cell are hidden.
            hidden = ~self._visible[:: 1 << last_level, :: 1 << last_level]
            pixels[hidden] = cuts.colouring.means[classes[hidden]]
        return pixels

    def components(self, cuts: Cuts, last_level: int) -> Array:
        store, restore = self._store, None if self._header.lossless else partial(self._restore, cuts)
        return synthesise_components(store.values, store.status, self._header, cuts, last_level, restore)

    def _restore(self, cuts: Cuts, planes: Array, level: int) -> None:
        if level > restoration.COARSEST_LEVEL or min(planes.shape[1:]) < 2:
            return
        sizes, awake = np.zeros(NOBODY + 1, np.float32), np.zeros(len(self._layout.bands), bool)
        for chain, coder in self._chains.items():
            sizes[chain] = self._unknown_detail(coder, level)
            awake |= coder.progress.awake_bands
        if sizes.any():
            grid, bands = self._layout.grids[level], self._layout.table
            is_coded = awake[(bands[:, LEVEL] == level) & (bands[:, ORIENTATION] != LOW_PASS)]
            unknown = sizes.take(grid.inside(self._store.owners, grid.origin))
            restoration.restore(planes, is_coded, unknown, cuts.at(level - 1), level)

    def _unknown_detail(self, coder: ChainCoder, level: int) -> float:
        """The size below which a chain has not coded a level's detail, or 0 with too little to go on."""
        levels, done = self._layout.table[:, LEVEL], coder.progress.sweeps[: coder.sweeps_done]
        is_near = levels <= level + restoration.LEVELS_BRIDGED
        if len(done) == 0 or not coder.progress.awake_bands[is_near].any():
            return 0.0
        # A level that is hardly begun is taken to be one plane behind the others.
        depth = (depth_of(done) + PASSES * (levels[done[:, BAND]] != level)).min()
        factor = band_weight(self._header, self._layout.details(level, 0)[0]).factor
        return float(2 ** (depth / PASSES) / factor)
