"""The marker segments around a tile's packets (Annex A), written and read."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from layercast.codec.jpeg2000.geometry import Tile
from layercast.core.errors import FormatError
from layercast.core.limits import check_picture_size

SOC, SIZ, COD, QCD, QCC, RGN, COM, SOT, SOD, EOC = (
    bytes([0xFF, code]) for code in (0x4F, 0x51, 0x52, 0x5C, 0x5D, 0x5E, 0x64, 0x90, 0x93, 0xD9)
)
SIZE = struct.Struct(">H8IH")
CODING = struct.Struct(">BBHB5B")
TILE_PART = struct.Struct(">HIBB")
TILE_HEADER_SIZE = 4 + TILE_PART.size + len(SOD)
ONLY_TILE_PART = bytes([0, 1])
BY_LAYER = 0
UNQUANTISED, DERIVED, EXPOUNDED = range(3)
MANTISSA_BITS = 11
BLOCK_SIDE_OFFSET = 2
LEAST_PLAIN_BLOCK = 32 * 32
MOST_LEVELS = 32


class Quantisation(NamedTuple):
    guard_bits: int
    exponents: Sequence[int]
    """For each subband, from the coarsest."""

    mantissa: int | None
    """That of every step. None with the reversible 5/3 wavelet, whose coefficients are not quantised."""


class MainHeader(NamedTuple):
    """What a reader needs of one."""

    tile: Tile
    bits: int
    layers: int
    reversible: bool
    shift: int
    size: int
    is_plain: bool
    """Whether the packets are laid out as ours are: one tile, by layer, and no further options."""


def main_header(
    tile: Tile, bits: int, quantisations: Sequence[Quantisation], shift: int, layers: int
) -> bytes:
    """There is a quantisation for each component. The first is the default."""
    quantisation = quantisations[0]
    frame = tile.width, tile.height, 0, 0
    blocks = (side.bit_length() - 1 - BLOCK_SIDE_OFFSET for side in (tile.block_width, tile.block_height))
    coding = 0, BY_LAYER, layers, tile.components >= 3, tile.levels, *blocks, 0, quantisation.mantissa is None
    segments = [
        _segment(
            SIZ, SIZE.pack(0, *frame, *frame, tile.components) + bytes([bits - 1, 1, 1]) * tile.components
        ),
        _segment(COD, CODING.pack(*coding)),
        _segment(QCD, _steps(quantisation)),
        *(
            _segment(QCC, bytes([component]) + _steps(own))
            for component, own in enumerate(quantisations)
            if own != quantisation
        ),
        *(_segment(RGN, bytes([component, 0, shift])) for component in range(tile.components) if shift),
    ]
    return SOC + b"".join(segments)


def tile_header(packet_bytes: int) -> bytes:
    return _segment(SOT, TILE_PART.pack(0, TILE_HEADER_SIZE + packet_bytes, 0, 1)) + SOD


def _segment(marker: bytes, body: bytes) -> bytes:
    return marker + (len(body) + 2).to_bytes(2) + body


def _steps(quantisation: Quantisation) -> bytes:
    guard_bits, exponents, mantissa = quantisation
    if mantissa is None:
        return bytes([guard_bits << 5 | UNQUANTISED, *(exponent << 3 for exponent in exponents)])
    # Where exponents fall by one for each level, the first implies the rest.
    is_derived = all(each == exponents[0] - number // 3 for number, each in enumerate(exponents[1:]))
    style, listed = (DERIVED, exponents[:1]) if is_derived else (EXPOUNDED, exponents)
    steps = ((exponent << MANTISSA_BITS | mantissa).to_bytes(2) for exponent in listed)
    return bytes([guard_bits << 5 | style]) + b"".join(steps)


def parse_main_header(data: bytes) -> MainHeader | None:
    """None if `data` ends before the first tile's packets."""
    if not (SOC + SIZ).startswith(data[:4]):
        raise _damaged()
    segments: dict[bytes, bytes] = {}
    position = len(SOC)
    while position + TILE_HEADER_SIZE <= len(data):
        marker, length = data[position : position + 2], int.from_bytes(data[position + 2 : position + 4])
        if marker == SOT:
            return _understood(segments, position, data[position:][:TILE_HEADER_SIZE])
        if marker[0] != 0xFF or length < 2 or (marker == SIZ and segments):
            raise _damaged()
        segments[marker] = data[position + 4 : position + 2 + length]
        position += 2 + length
    return None


def _understood(segments: dict[bytes, bytes], size: int, opening: bytes) -> MainHeader:
    if len(segments[SIZ]) <= SIZE.size or len(segments.get(COD, b"")) < CODING.size:
        raise _damaged()
    _, right, bottom, left, top, tile_width, tile_height, _, _, components = SIZE.unpack_from(segments[SIZ])
    style, order, layers, _, levels, across, down, switches, reversible = CODING.unpack_from(segments[COD])
    check_picture_size(bottom - top, right - left)
    samples = segments[SIZ][SIZE.size :]
    if len(samples) != 3 * components or levels > MOST_LEVELS:
        raise _damaged()
    blocks = (1 << side + BLOCK_SIDE_OFFSET for side in (down, across))
    tile = Tile(bottom - top, right - left, components, levels, *blocks)
    is_plain = (
        (left, top, style, order, switches) == (0, 0, 0, BY_LAYER, 0)
        and (tile_width >= right and tile_height >= bottom and opening.endswith(ONLY_TILE_PART + SOD))
        and {*samples[1::3], *samples[2::3]} == {1}
        and tile.block_height * tile.block_width >= LEAST_PLAIN_BLOCK
        and segments.keys() <= {SIZ, COD, QCD, QCC, RGN, COM}
    )
    bits, shift = max(depth % 128 for depth in samples[::3]) + 1, int.from_bytes(segments.get(RGN, b"")[-1:])
    return MainHeader(tile, bits, layers, bool(reversible), shift, size, is_plain)


def _damaged() -> FormatError:
    return FormatError("the JPEG 2000 header is damaged")
