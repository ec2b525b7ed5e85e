"""OpenJPEG's JPEG 2000, with the 9/7 wavelet, the colour transform and quality layers. Any prefix shows."""

from math import log2

from layercast.codec.baselines.pillow import as_image, saved
from layercast.codec.jpeg2000.decoder import Jpeg2000Decoder, unreadable
from layercast.codec.measuring import even_marks, measure
from layercast.codec.options import CodecOptions
from layercast.core.errors import BudgetError, InputError
from layercast.core.layer import ROOT_CHAIN
from layercast.core.picture import Array
from layercast.core.source import Encoding
from layercast.core.stream import PREAMBLE_SIZE

SMALLEST_LAYER = 400
"""Bytes. Each later layer doubles the file; finer layers cost more in headers than they gain."""

MOST_LAYERS = 8


class OpenJpegEncoder:
    def __init__(self, pixels: Array, options: CodecOptions) -> None:
        if reason := unreadable(pixels.shape[2], 8 * pixels.itemsize):
            raise InputError(f"the openjpeg codec cannot take this picture: {reason}")
        self._pixels = pixels

    def encode(self, size: int | None) -> Encoding:
        file = self._file(None) if size is None else self._fitted(size - PREAMBLE_SIZE)
        return measure(self._pixels, file, _show, even_marks(len(file)))

    def _fitted(self, room: int) -> bytes:
        """OpenJPEG may overshoot its target by a few bytes."""
        target = max(room, 1)
        while len(file := self._file(target)) > room:
            if target == 1:
                raise BudgetError(
                    f"the size is too small: the openjpeg codec needs at least {len(file)} bytes"
                )
            target = max(target - 2 * max(len(file) - room, room - target), 1)
        return file

    def _file(self, target: int | None) -> bytes:
        """A ratio of 0 keeps every coding pass."""
        whole = min(target or self._pixels.nbytes, self._pixels.nbytes)
        count = min(1 + int(log2(max(whole / SMALLEST_LAYER, 1))), MOST_LAYERS)
        ratios = [self._pixels.nbytes / whole * 2**layer for layer in reversed(range(count))]
        return saved(
            as_image(self._pixels),
            "JPEG2000",
            no_jp2=True,
            irreversible=True,
            mct=int(self._pixels.shape[2] >= 3),
            quality_layers=ratios if target else [*ratios[:-1], 0],
            comment=" ",  # In place of OpenJPEG's own, which takes 33 bytes.
        )


def _show(file: bytes) -> Array | None:
    decoder = Jpeg2000Decoder()
    decoder.update({ROOT_CHAIN: file})
    picture = decoder.picture()
    return picture.pixels if picture else None
