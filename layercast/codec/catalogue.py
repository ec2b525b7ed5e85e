"""The built-in codecs: an encoder for each name, and a decoder for each kind of stream.

Both are imported on first use, and only from these tables. Nothing in a stream names a module.
"""

from collections.abc import Collection
from enum import IntEnum
from pkgutil import resolve_name
from typing import Any, NamedTuple

from layercast.core.plugins import find_plugin
from layercast.core.source import Codec
from layercast.core.stream import MAGIC, PREAMBLE_SIZE


class Kind(IntEnum):
    """The byte by which a stream says what it holds."""

    PICTURE = 0
    OUTLINES = 1
    GROUP = 2
    CLIP = 3
    JPEG2000 = 4
    SCALED = 5
    JPEG = 6
    WEBP = 7
    AVIF = 8
    PLUG_IN = 127


class Entry(NamedTuple):
    encoder: str
    """A `SourceEncoder`, made from (H, W, channels) pixels and the options. It may set its own `kind`."""

    kind: Kind
    options: tuple[str, ...] = ()
    """Those that it honours. Any other is refused unless it has its default."""


_OUTLINES = ("regions", "priority", "outline", "outline_levels")
_CODING = ("order", "weighting", "levels", "lossless")

ENCODERS = {
    "native": Entry("encoder:NativeEncoder", Kind.PICTURE, (*_OUTLINES, "split", "transform", *_CODING)),
    "jpeg2000": Entry(
        "jpeg2000.methods:make_encoder", Kind.JPEG2000, (*_OUTLINES, *_CODING, "roi", "roi_shift")
    ),
    "openjpeg": Entry("baselines.openjpeg:OpenJpegEncoder", Kind.JPEG2000),
    "avif": Entry("baselines.avif:AvifEncoder", Kind.AVIF),
    "webp": Entry("baselines.webp:WebpEncoder", Kind.WEBP),
    "jpeg": Entry("baselines.jpeg:JpegEncoder", Kind.JPEG),
}

DECODERS = {
    Kind.PICTURE: "decoder:NativeDecoder",
    Kind.JPEG2000: "jpeg2000.decoder:Jpeg2000Decoder",
    Kind.SCALED: "jpeg2000.scaling:ScalingDecoder",
    Kind.JPEG: "baselines.jpeg:JpegDecoder",
    Kind.WEBP: "baselines.webp:WebpDecoder",
    Kind.AVIF: "baselines.avif:AvifDecoder",
}
"""Each is a `SourceDecoder`, made with no arguments. It may also have `finish()` and `facts()`."""


def is_clip(head: bytes) -> bool:
    """Whether a stream that opens so is a clip, of whatever version."""
    return head.startswith(MAGIC) and head[PREAMBLE_SIZE - 1 : PREAMBLE_SIZE] == bytes([Kind.CLIP])


def load(place: str) -> Any:
    return resolve_name(f"layercast.codec.{place}")


def find_codec(codec: str | Codec) -> str | Codec:
    """A built-in name as it is, or else the user's plug-in."""
    if isinstance(codec, str) and codec in ENCODERS:
        return codec
    plugin: Codec = find_plugin(codec, "codec", built_in=ENCODERS)
    return plugin


def options_of(codec: str | Codec) -> Collection[str]:
    """Those that it honours."""
    found = find_codec(codec)
    return ENCODERS[found].options if isinstance(found, str) else getattr(found, "options", ())
