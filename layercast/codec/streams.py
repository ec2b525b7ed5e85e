"""Whole streams: a codec's layers packed into bytes, and bytes handed to the codec that they name."""

from collections.abc import Iterable
from enum import IntEnum
from numbers import Integral

from numpy.typing import ArrayLike

from layercast.codec.decoder import NativeDecoder
from layercast.codec.encoder import NativeEncoder
from layercast.codec.options import CodecOptions
from layercast.codec.pixels import as_pixels
from layercast.core.errors import FormatError, InputError
from layercast.core.picture import Picture
from layercast.core.source import SourceDecoder, SourceEncoder
from layercast.core.stream import Piece, Stream, pack, unpack


class Kind(IntEnum):
    PICTURE = 0
    OUTLINES = 1


class StreamEncoder:
    """Makes streams of one picture. Its regions are found and traced once, whatever the sizes."""

    def __init__(self, image: ArrayLike, options: CodecOptions) -> None:
        pixels = as_pixels(image)
        self.shape, self.options = pixels.shape, options
        self._encoder: SourceEncoder = NativeEncoder(pixels, options)

    def stream(self, size: int | None) -> Stream:
        if size is not None and (isinstance(size, bool) or not isinstance(size, Integral)):
            raise InputError(f"size must be a whole number of bytes, not {size!r}")
        size = None if size is None else int(size)
        return pack(Kind.PICTURE, self._encoder.encode(size), size)


def encode_stream(image: ArrayLike, size: int | None, options: CodecOptions) -> Stream:
    return StreamEncoder(image, options).stream(size)


class StreamDecoder:
    """Follows one stream as it arrives."""

    def __init__(self) -> None:
        self._decoder: SourceDecoder = NativeDecoder()

    def update(self, pieces: Iterable[Piece]) -> None:
        """Take all that has arrived so far. Only what is new is decoded."""
        if unpacked := unpack(pieces):
            check_kind(unpacked[0], Kind.PICTURE)
            self._decoder.update(unpacked[1])

    def picture(self, scale: int = 1) -> Picture | None:
        return self._decoder.picture(scale)


def check_kind(found: int, wanted: Kind) -> None:
    if found == wanted:
        return
    if found == Kind.OUTLINES:
        raise FormatError("this stream holds outlines alone, and no picture: read it with decode_regions")
    raise FormatError(f"this stream is of kind {found}, which this layercast cannot read")
