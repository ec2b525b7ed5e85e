"""Decoding a picture in sheets: each chain codes a whole frame, and the outline says where it shows."""

from collections.abc import Collection, Mapping

import numpy as np

from layercast.codec.header import Header
from layercast.codec.subbands.analysis import Cuts, layout_of, uncut
from layercast.codec.subbands.decoding import SubbandDecoder
from layercast.codec.subbands.store import Ownership
from layercast.codec.subbands.synthesis import pixels_of
from layercast.core.errors import FormatError, InputError
from layercast.core.limits import PIXELS
from layercast.core.picture import Array


def check_sheets(header: Header, count: int, error: type[InputError] = InputError) -> None:
    """Each sheet takes the time and memory of a picture."""
    size = f"{header.width}x{header.height}"
    PIXELS.check(count * header.height * header.width, f"a picture of {size} in {count} sheets", error)


class SheetDecoder:
    def __init__(self, header: Header, chains: Collection[int]) -> None:
        check_sheets(header, len(chains), FormatError)
        self._header = header
        self._sheets = {
            chain: SubbandDecoder(header, Ownership([chain] * (header.levels + 1))) for chain in chains
        }

    def update(self, chains: Mapping[int, bytes]) -> None:
        for chain, sheet in self._sheets.items():
            sheet.update({chain: chains.get(chain, b"")})

    def finish(self) -> None:
        for sheet in self._sheets.values():
            sheet.finish()

    def pixels(self, cuts: Cuts, last_level: int) -> Array:
        header, shown = self._header, cuts.sheets_at(last_level)
        planes = np.zeros((header.channels, *layout_of(header).shape(last_level)), np.float32)
        for chain, sheet in self._sheets.items():
            np.copyto(planes, sheet.components(uncut(header), last_level), where=shown == chain)
        return pixels_of(planes, header, cuts, last_level)
