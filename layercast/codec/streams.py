"""Whole streams: a codec's layers packed into bytes, and bytes handed to the codec that they name."""

from collections.abc import Iterable, Sequence
from numbers import Integral

from numpy.typing import ArrayLike

from layercast.codec.catalogue import DECODERS, ENCODERS, Kind, load
from layercast.codec.options import CodecOptions
from layercast.codec.plugged import PluggedDecoder, PluggedEncoder
from layercast.core.errors import FormatError, InputError, check_scale
from layercast.core.picture import Array, Picture
from layercast.core.pixels import as_pixels
from layercast.core.source import SourceDecoder, SourceEncoder
from layercast.core.stream import Piece, Stream, pack, unpack

_NO_PICTURE: dict[int, str] = {
    Kind.OUTLINES: "outlines alone, and no picture: read it with decode_regions",
    Kind.GROUP: "frames of a clip, and no still picture",
    Kind.CLIP: "a clip, and no still picture",
}


class StreamEncoder:
    """Makes streams of one picture. Its regions are found and traced once, whatever the sizes."""

    def __init__(self, image: ArrayLike, options: CodecOptions) -> None:
        pixels = as_pixels(image)
        self.shape, self.options = pixels.shape, options
        self.kind, self._encoder = _encoder_for(pixels, options)
        self.plugins = () if isinstance(options.codec, str) else (options.codec,)
        """What a decoder must be given."""

    def stream(self, size: int | None) -> Stream:
        size = checked_size(size)
        return pack(self.kind, self._encoder.encode(size), size)


def _encoder_for(pixels: Array, options: CodecOptions) -> tuple[Kind, SourceEncoder]:
    if not isinstance(options.codec, str):
        return Kind.PLUG_IN, PluggedEncoder(pixels, options.codec, options)
    entry = ENCODERS[options.codec]
    encoder = load(entry.encoder)(pixels, options)
    return getattr(encoder, "kind", entry.kind), encoder


def checked_size(size: int | None) -> int | None:
    if size is not None and (isinstance(size, bool) or not isinstance(size, Integral)):
        raise InputError(f"size must be a whole number of bytes, not {size!r}")
    return None if size is None else int(size)


def encode_stream(image: ArrayLike, size: int | None, options: CodecOptions) -> Stream:
    return StreamEncoder(image, options).stream(size)


class StreamDecoder:
    """Follows one stream as it arrives. Of users' codecs it uses only those among `plugins`."""

    def __init__(self, plugins: Sequence[object] = ()) -> None:
        self._plugins = plugins
        self._decoder: SourceDecoder | None = None

    def update(self, pieces: Iterable[Piece]) -> None:
        """Take all that has arrived so far. Only what is new is decoded."""
        if unpacked := unpack(pieces):
            self._decoder = self._decoder or decoder_for(unpacked[0], self._plugins)
            self._decoder.update(unpacked[1])

    def picture(self, scale: int = 1) -> Picture | None:
        check_scale(scale)
        return self._decoder.picture(scale) if self._decoder else None


def decoder_for(kind: int, plugins: Sequence[object] = ()) -> SourceDecoder:
    if kind == Kind.PLUG_IN:
        return PluggedDecoder(plugins)
    if kind in _NO_PICTURE:
        raise FormatError(f"this stream holds {_NO_PICTURE[kind]}")
    if kind not in DECODERS:
        raise FormatError(f"this stream is of kind {kind}, which this layercast cannot read")
    decoder: SourceDecoder = load(DECODERS[Kind(kind)])()
    return decoder
