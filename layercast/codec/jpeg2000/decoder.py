"""Any prefix of a codestream or a .jp2 file to a picture, by OpenJPEG through Pillow."""

from collections.abc import Mapping
from io import BytesIO
from typing import Any

import numpy as np
from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

from layercast.codec.jpeg2000.boxes import unwrapped, wrapped
from layercast.codec.jpeg2000.markers import MainHeader, parse_main_header
from layercast.codec.jpeg2000.mending import mended
from layercast.core.codestreams import check_codestream
from layercast.core.errors import FormatError
from layercast.core.layer import ROOT_CHAIN
from layercast.core.picture import Array, Picture
from layercast.core.pixels import MOST_CHANNELS, reduced

SHOWN_AS = {"P": "RGB", "PA": "RGBA", "CMYK": "RGB"}


class Jpeg2000Decoder:
    def __init__(self) -> None:
        self._opening = self._codestream = b""
        self._header: MainHeader | None = None
        self._pixels: Array | None = None

    def update(self, chains: Mapping[int, bytes]) -> None:
        self._opening, codestream = unwrapped(chains.get(ROOT_CHAIN, b""))
        if codestream != self._codestream:
            self._codestream, self._header, self._pixels = codestream, parse_main_header(codestream), None

    def picture(self, scale: int = 1) -> Picture | None:
        """Its regions are all 0, since a codestream holds no shapes."""
        if self._header is None:
            return None
        if self._pixels is None:
            self._pixels = self._decoded(self._header)
        pixels = reduced(self._pixels.copy(), scale)
        return Picture(
            pixels[..., 0] if pixels.shape[2] == 1 else pixels, np.zeros(pixels.shape[:2], np.uint8)
        )

    def facts(self) -> dict[str, Any]:
        if (header := self._header) is None:
            return {}
        return {
            "container": "jp2" if self._opening else "codestream",
            "levels": header.tile.levels,
            "layers": header.layers,
            "reversible": header.reversible,
            "roi_shift": header.shift,
        }

    def _decoded(self, header: MainHeader) -> Array:
        height, width, components = header.tile[:3]
        if reason := unreadable(components, header.bits):
            raise FormatError(f"this JPEG 2000 picture cannot be read: {reason}")
        check_codestream(self._opening + self._codestream)
        file = BytesIO(wrapped(self._opening, mended(self._codestream, header)))
        try:
            # Not `Image.open`, which has a limit on pixels of its own.
            with Jpeg2KImageFile(file) as image:
                if image.size != (width, height):
                    raise ValueError("its boxes and its codestream give different sizes")
                shown = image.convert(SHOWN_AS[image.mode]) if image.mode in SHOWN_AS else image
                return np.atleast_3d(np.asarray(shown))
        except (OSError, SyntaxError, ValueError, AssertionError) as error:
            raise FormatError(f"OpenJPEG cannot decode this picture: {error}") from error


def unreadable(channels: int, bits: int) -> str | None:
    """Why such samples would not come back as they are, if they would not."""
    if channels > MOST_CHANNELS:
        return f"it has {channels} channels, and Pillow reads at most {MOST_CHANNELS}"
    if bits > (most := 16 if channels == 1 else 8):
        return f"Pillow cuts {channels}-channel JPEG 2000 of {bits} bits to {most} bits"
    return None
