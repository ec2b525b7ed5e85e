"""The codec's calls on plain bytes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from layercast.codec.catalogue import Kind
from layercast.codec.decoder import NativeDecoder
from layercast.codec.jpeg2000.boxes import SIGNATURE
from layercast.codec.jpeg2000.markers import SIZ, SOC
from layercast.codec.options import CodecOptions
from layercast.codec.shapes import decode_shapes, encode_shapes
from layercast.codec.streams import StreamEncoder, checked_size, decoder_for
from layercast.core.errors import FormatError, InputError, check_scale
from layercast.core.layer import ROOT_CHAIN, Layer
from layercast.core.picture import Array, Picture
from layercast.core.plugins import find_plugins
from layercast.core.source import Encoding, SourceDecoder
from layercast.core.stream import PREAMBLE_SIZE, Piece, pack, unpack

JPEG2000_STARTS = (SOC + SIZ, SIGNATURE)
"""How a bare codestream opens, and how a .jp2 file does."""


def encode(image: ArrayLike, size: int | None = None, **options: Any) -> bytes:
    """A picture as a progressive stream of at most `size` bytes. docs/usage.md lists the options."""
    encoder, size = StreamEncoder(image, CodecOptions.from_keywords(**options)), checked_size(size)
    if encoder.kind != Kind.JPEG2000:
        return encoder.stream(size).data
    # A codestream goes bare, so that other programs can open it.
    return encoder.stream(None if size is None else size + PREAMBLE_SIZE).data[PREAMBLE_SIZE:]


def decode(data: bytes, *, scale: int = 1, plugins: Iterable[object] = ()) -> Picture:
    """The picture in a stream or any prefix past its header, `scale` times smaller each way."""
    check_scale(scale)
    picture = _read_picture(*_unpacked(data), plugins).picture(scale)
    if picture is None:
        raise _too_short(data)
    return picture


def encode_regions(labels: ArrayLike) -> bytes:
    """A map of labels as a progressive stream of outlines. The whole stream is exact."""
    return pack(Kind.OUTLINES, Encoding((Layer(encode_shapes(labels), (), "outlines"),), 0.0)).data


def decode_regions(data: bytes) -> Array:
    """The full-size map of labels in a stream, of outlines or of a picture, or in any prefix of one."""
    kind, chains = _unpacked(data)
    labels = decode_shapes(chains.get(ROOT_CHAIN, b"")) if kind == Kind.OUTLINES else decode(data).regions
    if labels is None:
        raise _too_short(data)
    return labels


def describe(data: bytes, plugins: Iterable[object] = ()) -> dict[str, Any]:
    """What a stream holds, ready for JSON."""
    kind, chains = _unpacked(data)
    if kind == Kind.OUTLINES:
        labels = decode_regions(data)
        height, width = labels.shape
        return {
            "kind": "outlines",
            "bytes": len(data),
            "width": width,
            "height": height,
            "regions": len(np.unique(labels)),
        }
    decoder = _read_picture(kind, chains, plugins)
    own_facts: dict[str, Any] = getattr(decoder, "facts", dict)()
    if isinstance(decoder, NativeDecoder):
        return _describe_native(decoder, data, chains) | own_facts
    if (picture := decoder.picture()) is None:
        raise _too_short(data)
    height, width, channels = np.atleast_3d(picture.pixels).shape
    facts = _picture_facts(
        data, Kind(kind).name.lower(), width, height, channels, 8 * picture.pixels.itemsize
    )
    return facts | own_facts


def _picture_facts(
    data: bytes, codec: str, width: int, height: int, channels: int, bits: int
) -> dict[str, Any]:
    return {
        "kind": "picture",
        "codec": codec,
        "bytes": len(data),
        "width": width,
        "height": height,
        "channels": channels,
        "bits": bits,
        "bpp": round(8 * len(data) / (width * height), 4),
    }


def _describe_native(decoder: NativeDecoder, data: bytes, chains: dict[int, bytes]) -> dict[str, Any]:
    header, known = decoder.header, decoder.regions and decoder.regions.known
    if header is None:
        raise _too_short(data)
    facts = _picture_facts(
        data, "native", header.width, header.height, header.channels, header.peak.bit_length()
    )
    facts |= {
        "levels": header.levels,
        "transform": header.transform,
        "order": "resolution" if header.by_resolution else "quality",
        "weighting": "visual" if header.visual else "mse",
        "reversible": header.lossless,
        "regions": len(np.unique(known[0].labels)) if known else 0,
    }
    if known:
        table, outline = known
        finest = table.depth.label(outline.done - 1).removeprefix("outline, ") if outline.done else "begun"
        facts |= {
            "split": len(table.means) > 1,
            "outline": finest,
            "outline_levels": table.depth.coarsest + 1,
            "chains": len(chains),
        }
    return facts


def warm_up() -> None:
    """Compile or load every kernel that the codec uses."""
    rows, columns = np.indices((32, 32))
    image = np.stack([rows * columns, rows, columns], axis=2).astype(np.uint8)
    decode(encode(image.astype(np.uint16), 100, regions=None))
    decode(encode(image, 600, regions=np.hypot(rows - 16, columns - 16) < 9, split="always", outline="exact"))


def _unpacked(data: bytes) -> tuple[int, dict[int, bytes]]:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise InputError(f"a stream must be bytes, not {type(data).__name__}")
    if data and any(start.startswith(data[: len(start)]) for start in JPEG2000_STARTS):
        return Kind.JPEG2000, {ROOT_CHAIN: bytes(data)}
    unpacked = unpack([Piece(0, bytes(data))])
    if unpacked is None:
        raise _too_short(data)
    return unpacked


def _read_picture(kind: int, chains: dict[int, bytes], plugins: Iterable[object]) -> SourceDecoder:
    decoder = decoder_for(kind, find_plugins(plugins))
    decoder.update(chains)
    if hasattr(decoder, "finish"):
        decoder.finish()
    return decoder


def _too_short(data: bytes) -> FormatError:
    return FormatError(f"the stream is too short: its {len(data)} bytes end before there is anything to show")
