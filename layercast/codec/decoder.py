"""The native decoder: whatever has arrived of each chain, to a picture."""

from collections.abc import Mapping

import numpy as np

from layercast.codec.header import Header
from layercast.codec.outline.stages import Outline
from layercast.codec.regions.labels import label_map
from layercast.codec.regions.partition import cuts_of, ownership_of, whole_picture
from layercast.codec.regions.receiving import RegionReader
from layercast.codec.regions.table import FIRST_PICTURE_CHAIN, HIDDEN, OUTLINE_CHAIN, RegionTable
from layercast.codec.subbands.decoding import SubbandDecoder
from layercast.codec.subbands.sheets import SheetDecoder
from layercast.codec.subbands.store import Ownership
from layercast.core.errors import check_scale
from layercast.core.layer import ROOT_CHAIN
from layercast.core.picture import Picture
from layercast.core.pixels import reduced


class NativeDecoder:
    def __init__(self) -> None:
        self.header: Header | None = None
        self.regions: RegionReader | None = None
        self._subbands: SubbandDecoder | SheetDecoder | None = None

    def update(self, chains: Mapping[int, bytes]) -> None:
        root = chains.get(ROOT_CHAIN, b"")
        header = self.header = self.header or Header.parse(root)
        if header is None:
            return
        root = root[len(header.to_bytes()) :]
        if not header.has_regions:
            self._subbands = self._subbands or SubbandDecoder(header, whole_picture(header)[1])
            self._subbands.update({ROOT_CHAIN: root})
            return
        self.regions = self.regions or RegionReader(header)
        self.regions.update(root, chains.get(OUTLINE_CHAIN, b""))
        if self.regions.known and self.regions.root_is_whole:
            self._subbands = self._subbands or self._start(header, *self.regions.known)
            self._subbands.update(
                {chain: data for chain, data in chains.items() if chain >= FIRST_PICTURE_CHAIN}
            )

    def _start(self, header: Header, table: RegionTable, outline: Outline) -> SubbandDecoder | SheetDecoder:
        if header.transform == "projections" and len(table.means) > 1:
            return SheetDecoder(header, set(table.sheets.tolist()) - {HIDDEN})
        return SubbandDecoder(header, self._ownership(header, table, outline))

    def _ownership(self, header: Header, table: RegionTable, outline: Outline) -> Ownership:
        return ownership_of(header, table, outline)

    def finish(self) -> None:
        """Promise that no update follows, which frees memory."""
        if self._subbands:
            self._subbands.finish()

    def picture(self, scale: int = 1) -> Picture | None:
        check_scale(scale)
        header, known = self.header, self.regions and self.regions.known
        if header is None:
            return None
        cuts, nothing_yet = whole_picture(header)
        subbands = self._subbands or SubbandDecoder(header, nothing_yet)
        level = min(int(scale).bit_length() - 1, header.levels)
        pixels = reduced(subbands.pixels(cuts_of(header, *known) if known else cuts, level), scale >> level)
        if known:
            table, outline = known
            regions = label_map(table.labels, outline.regions(table.depth.stages - 1)[::scale, ::scale])
        else:
            regions = np.zeros(pixels.shape[:2], np.uint8)
        return Picture(pixels[..., 0] if header.channels == 1 else pixels, regions)
