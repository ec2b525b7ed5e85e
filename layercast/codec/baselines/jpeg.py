"""Progressive JPEG, with the standard's tables and fitted Huffman codes. Its prefixes show a picture."""

import io
import re
from collections.abc import Iterator
from functools import cache, partial
from threading import Lock

import numpy as np
from PIL import Image, ImageFile
from PIL.JpegImagePlugin import JpegImageFile

from layercast.codec.baselines.ladder import LadderEncoder
from layercast.codec.baselines.pillow import opened, saved
from layercast.codec.measuring import Mark, squared_error
from layercast.codec.options import CodecOptions
from layercast.codec.plain import OVERHEAD, PlainDecoder
from layercast.core.errors import BudgetError, InputError
from layercast.core.picture import Array
from layercast.core.source import Encoding, Shape

TABLE_SCALES = np.geomspace(5, 0.02, 200).tolist()
"""libjpeg's qualities 10 to 99, in finer steps than it offers."""

FULL_COLOUR_BITS = 0.5
"""Bits a pixel from which colour at full resolution is worth a try."""

PARTS = 12
START_OF_SCAN, END_OF_IMAGE = 0xDA, b"\xff\xd9"
MARKER = re.compile(rb"\xff[\xc0-\xcf\xda-\xfe]")
"""Those that open a segment. Within a scan, every 0xFF is followed by 0."""

_saving = Lock()


def decode(file: bytes, shape: Shape) -> Array | None:
    """libjpeg shows a file that ends within a scan, but not one that ends within the headers between two."""
    scans = list(_scans(file))
    return opened(JpegImageFile, file[: scans[-1].stop] + END_OF_IMAGE, shape) if scans else None


JpegDecoder = partial(PlainDecoder, decode)


class JpegEncoder:
    """Takes the better of 4:2:0 and 4:4:4."""

    def __init__(self, pixels: Array, options: CodecOptions) -> None:
        if pixels.shape[2] % 2 == 0:
            raise InputError("the jpeg codec holds no transparency, and this picture has it")
        self._pixels = pixels
        self._halved, self._full = _Ladder(pixels, "4:2:0"), _Ladder(pixels, "4:4:4")

    def encode(self, size: int | None) -> Encoding:
        return (self._full if self._full_colour_wins(size) else self._halved).encode(size)

    def _full_colour_wins(self, size: int | None) -> bool:
        height, width, channels = self._pixels.shape
        if size is None or channels == 1:
            return True
        if 8 * size < FULL_COLOUR_BITS * height * width:
            return False
        try:
            return self._full.error(size) < self._halved.error(size)
        except BudgetError:
            return False


class _Ladder(LadderEncoder):
    def __init__(self, pixels: Array, subsampling: str) -> None:
        super().__init__(pixels, "jpeg", decode, len(TABLE_SCALES))
        self._subsampling = subsampling

    def save(self, image: Image.Image, quality: int) -> bytes:
        tables = np.rint(_standard_tables() * TABLE_SCALES[quality]).clip(1, 255).astype(int).tolist()
        with _saving:  # Pillow must hold a progressive file whole, and its own guess is too small for noise.
            usual, ImageFile.MAXBLOCK = (
                ImageFile.MAXBLOCK,
                ImageFile.MAXBLOCK + 6 * image.width * image.height,
            )
            try:
                return saved(image, "JPEG", qtables=tables, progressive=True, subsampling=self._subsampling)
            finally:
                ImageFile.MAXBLOCK = usual

    def marks(self, file: bytes) -> list[Mark]:
        """A scan runs down the picture, and gains unevenly, so a long one is scored in parts."""
        scans = list(_scans(file))
        marks = [Mark(scans[0].start, "header")]
        for number, scan in enumerate(scans, 1):
            ends = np.linspace(scan.start, scan.stop, 2 + PARTS * len(scan) // len(file), dtype=int)
            marks += [Mark(end, f"scan {number}") for end in ends[1:].tolist()]
        return marks

    def error(self, size: int) -> float:
        shown = decode(self.file(max(size - OVERHEAD, 1)), self.pixels.shape)
        assert shown is not None
        return squared_error(self.pixels, shown)


@cache
def _standard_tables() -> Array:
    """At quality 50, libjpeg writes them unscaled."""
    file = saved(Image.new("RGB", (1, 1)), "JPEG", quality=50)
    return np.array(list(JpegImageFile(io.BytesIO(file)).quantization.values()))


def _scans(file: bytes) -> Iterator[range]:
    """Where the coded bytes lie, of each scan whose header is whole."""
    found = MARKER.search(file)
    while found:
        start = found.end() + max(int.from_bytes(file[found.end() : found.end() + 2]), 2)
        is_scan, found = found[0][1] == START_OF_SCAN, MARKER.search(file, start)
        if is_scan and start <= len(file):
            yield range(start, found.start() if found else len(file))
