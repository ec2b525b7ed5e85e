"""Chains of layers back to coefficients, as they arrive, and those to pixels."""

from collections.abc import Mapping

import numpy as np

from layercast.codec.entropy.range_coder import new_decoder, refill
from layercast.codec.header import Header
from layercast.codec.subbands import restoration
from layercast.codec.subbands.analysis import Cuts, layout_of
from layercast.codec.subbands.chain import BAND, REACH_BYTES, ChainCoder, depth_of
from layercast.codec.subbands.planes import PASSES
from layercast.codec.subbands.store import NOBODY, Ownership, new_store
from layercast.codec.subbands.synthesis import synthesise_picture
from layercast.codec.subbands.weights import band_weight
from layercast.core.picture import Array


class SubbandDecoder:
    def __init__(self, header: Header, ownership: Ownership) -> None:
        self._header, self._layout = header, layout_of(header)
        self._store = new_store(
            self._layout, ownership, np.zeros(self._layout.size, np.int32), np.zeros(0, np.uint8)
        )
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
        awake_bands = np.zeros(len(self._layout.bands), bool)
        for coder in self._chains.values():
            awake_bands |= coder.progress.awake_bands

        def restore(planes: Array, level: int) -> None:
            if level <= restoration.COARSEST_LEVEL and min(planes.shape[1:]) > 1:
                is_coded = [
                    awake
                    for band, awake in zip(self._layout.bands, awake_bands, strict=True)
                    if band.level == level and band.orientation
                ]
                restoration.restore(planes, is_coded, self.unknown_detail(level), cuts.at(level - 1), level)

        restorer = None if self._header.lossless else restore
        return synthesise_picture(
            self._store.values, self._store.status, self._header, cuts, last_level, restorer
        )

    def unknown_detail(self, level: int) -> Array:
        """For each cell of a level, the size below which its chain has not yet coded detail."""
        sizes, grid = np.zeros(NOBODY + 1, np.float32), self._layout.grids[level]
        factor = band_weight(self._header, self._layout.details(level, 0)[0]).factor
        for chain, coder in self._chains.items():
            done = coder.progress.sweeps[: coder.sweeps_done]
            levels = self._layout.table[done[:, BAND], 0]
            # A level that is hardly begun is taken to be little worse than the one above it.
            depth = min(
                depth_of(done[levels == each]).min(initial=PASSES * self._header.planes)
                + PASSES * (each - level)
                for each in (level, level + 1)
            )
            sizes[chain] = 2 ** (depth / PASSES) / factor
        return sizes.take(grid.inside(self._store.owners, grid.origin))
