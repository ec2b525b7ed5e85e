"""The boxes of a .jp2 file (Annex I), which say how to show the codestream that they wrap."""

import struct

from layercast.core.errors import FormatError

SIGNATURE = b"\0\0\0\x0cjP  \r\n\x87\n"
BOX = struct.Struct(">I4s")
CODESTREAM = b"jp2c"
TO_THE_END, EXTENDED = 0, 1
"""Lengths that are not lengths."""

SRGB, GREY = 16, 17
COLOUR, OPACITY = 0, 1


def opening_boxes(height: int, width: int, components: int, bits: int) -> bytes:
    """All that goes before the codestream's box."""
    colours = 3 if components >= 3 else 1
    boxes = _box(b"ihdr", struct.pack(">IIHBBBB", height, width, components, bits - 1, 7, 0, 0))
    boxes += _box(b"colr", struct.pack(">BBBI", 1, 0, 0, SRGB if colours == 3 else GREY))
    if components > colours:
        channels = [*((each, COLOUR, each + 1) for each in range(colours)), (colours, OPACITY, 0)]
        boxes += _box(b"cdef", components.to_bytes(2) + b"".join(struct.pack(">3H", *c) for c in channels))
    return SIGNATURE + _box(b"ftyp", b"jp2 " + bytes(4) + b"jp2 ") + _box(b"jp2h", boxes)


def wrapped(opening: bytes, codestream: bytes) -> bytes:
    return opening + _box(CODESTREAM, codestream) if opening else codestream


def unwrapped(data: bytes) -> tuple[bytes, bytes]:
    """The opening boxes, if there are any, and as much of the codestream as there is."""
    if not SIGNATURE.startswith(data[: len(SIGNATURE)]):
        return b"", data
    position = 0
    while position + 2 * BOX.size <= len(data):
        (length, name), start = BOX.unpack_from(data, position), position + BOX.size
        if length == EXTENDED:
            length, start = int.from_bytes(data[start : start + 8]), start + 8
        end = len(data) if length == TO_THE_END else position + length
        if end < start:
            raise FormatError("the .jp2 file's boxes are damaged")
        if name == CODESTREAM:
            return data[:position], data[start:end]
        position = end
    return data, b""


def _box(name: bytes, body: bytes) -> bytes:
    return BOX.pack(BOX.size + len(body), name) + body
