"""Pictures to layers, and back."""

from layercast.codec.api import decode, decode_regions, describe, encode, encode_regions, warm_up
from layercast.codec.catalogue import find_codec
from layercast.codec.options import CodecOptions
from layercast.codec.projections.filling import fill
from layercast.codec.regions.segmentation import segment
from layercast.codec.regions.text import find_text
from layercast.codec.streams import StreamDecoder, StreamEncoder, encode_stream

__all__ = [
    "CodecOptions",
    "StreamDecoder",
    "StreamEncoder",
    "decode",
    "decode_regions",
    "describe",
    "encode",
    "encode_regions",
    "encode_stream",
    "fill",
    "find_codec",
    "find_text",
    "segment",
    "warm_up",
]
