"""The part of the plan that headers leave out. It goes ahead of the stream, as its best-protected bytes."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from layercast.core.errors import FormatError
from layercast.core.picture import Array
from layercast.protection.codes.erasure import MAX_ROWS

SCHEME_NAMES = ("none", "equal", "layered", "window", "columns")
OTHER_SCHEME = "other"
LEAST_FIRST_WIDTH = 2
"""The manifest opens with the width of its own block, which a reader must find in the first packet."""

_BLOCK = struct.Struct(">HB")
_SUMMARY = struct.Struct(">BHI")
_LENGTH_BITS = 28
_OTHER_SCHEME_NUMBER = 15


class Block(NamedTuple):
    """A stretch of the stream, cut into `rows` times the number of lanes slices of `width` bytes."""

    rows: int
    width: int


def manifest_size(blocks: int) -> int:
    return _SUMMARY.size + blocks * _BLOCK.size


def holds_manifest(blocks: Sequence[Block], lanes: int) -> bool:
    rows, width = blocks[0]
    return width >= LEAST_FIRST_WIDTH and rows * lanes * width >= manifest_size(len(blocks))


@dataclass(frozen=True)
class Manifest:
    scheme: str
    packets: int
    length: int
    """Of the stream. Zeros fill the rest of the blocks."""

    blocks: tuple[Block, ...]

    @property
    def size(self) -> int:
        return manifest_size(len(self.blocks))

    def __bytes__(self) -> bytes:
        first, *later = (_BLOCK.pack(block.width, block.rows - 1) for block in self.blocks)
        scheme = SCHEME_NAMES.index(self.scheme) if self.scheme in SCHEME_NAMES else _OTHER_SCHEME_NUMBER
        summary = _SUMMARY.pack(len(later), self.packets, scheme << _LENGTH_BITS | self.length)
        return b"".join([first, summary, *later])

    @classmethod
    def read(cls, payloads: Array, lanes: int) -> Self | None:
        """From the first source payloads, (count, width); None until there are enough of them."""
        width = int.from_bytes(payloads[:1, :LEAST_FIRST_WIDTH].tobytes())
        data = payloads[: manifest_size(MAX_ROWS), :width].tobytes()
        if len(data) < manifest_size(1):
            return None
        later, packets, word = _SUMMARY.unpack_from(data, _BLOCK.size)
        if len(data) < manifest_size(1 + later):
            return None
        table = data[: _BLOCK.size] + data[manifest_size(1) : manifest_size(1 + later)]
        blocks = tuple(Block(last + 1, width) for width, last in _BLOCK.iter_unpack(table))
        number, length = divmod(word, 1 << _LENGTH_BITS)
        room = lanes * sum(rows * width for rows, width in blocks) - manifest_size(len(blocks))
        if not holds_manifest(blocks, lanes) or length > room or any(block.width == 0 for block in blocks):
            raise FormatError("the manifest does not fit its own blocks")
        return cls(
            SCHEME_NAMES[number] if number < len(SCHEME_NAMES) else OTHER_SCHEME, packets, length, blocks
        )
