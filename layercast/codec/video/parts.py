"""A group's stream as its parts: a header, the coefficients' bytes, and the sections let into them."""

from io import BytesIO
from typing import NamedTuple

from layercast.codec.catalogue import Kind
from layercast.codec.video.header import Header
from layercast.core.errors import FormatError
from layercast.core.layer import ROOT_CHAIN
from layercast.core.stream import Piece, unpack


class Parts(NamedTuple):
    """Each as far as it has arrived."""

    header: Header
    coefficients: bytes
    sections: list[bytes]

    def joined(self) -> bytes:
        """All but the preamble."""
        pieces, done = [self.header.to_bytes()], 0
        for (offset, size), data in zip(self.header.sections, self.sections, strict=True):
            if size:
                pieces += [self.coefficients[done:offset], data]
                done = offset
        return b"".join([*pieces, self.coefficients[done:]])


def take_apart(data: bytes) -> Parts | None:
    """None if `data` ends inside the header."""
    if (unpacked := unpack([Piece(0, data)])) is None:
        return None
    kind, chains = unpacked
    if kind != Kind.GROUP:
        raise FormatError("this stream is not a group of frames")
    file = BytesIO(chains.get(ROOT_CHAIN, b""))
    if (header := Header.read(file)) is None:
        return None
    coefficients, sections, done = [], [], 0
    for offset, size in header.sections:
        coefficients.append(file.read(offset - done))
        sections.append(file.read(size))
        done = offset
    return Parts(header, b"".join([*coefficients, file.read()]), sections)
