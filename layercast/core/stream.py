"""Layers laid end to end as one string of bytes: the contents of a .lyc file, and what protection carries.

Any prefix can be read, and a stream of several chains can also be read past a hole.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from layercast.core.errors import FormatError
from layercast.core.layer import ROOT_CHAIN, Layer
from layercast.core.picture import Array
from layercast.core.segments import Piece, SegmentWriter, gather_chains
from layercast.core.source import Encoding

__all__ = ["Piece", "Span", "Stream", "StreamSource", "pack", "packed_size", "unpack"]

MAGIC = b"LY"
VERSION = 1
PREAMBLE_SIZE = 4
SEGMENTED = 0x80


class Span(NamedTuple):
    """Where a layer lies in a stream."""

    label: str
    chain: int
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Stream:
    data: bytes
    spans: tuple[Span, ...]
    lengths: Array
    """Rising prefix lengths, from 0, at which `distortions` is known."""

    distortions: Array
    embedded: bool = True
    """As in `Encoding`."""

    def distortion(self, length: ArrayLike) -> Array:
        """The weighted mean squared error left by a prefix, on a scale where white is 255."""
        return np.asarray(np.interp(np.asarray(length), self.lengths, self.distortions))

    def cut(self, size: int) -> "Stream":
        spans = (span._replace(end=min(span.end, size)) for span in self.spans if span.start < size)
        return replace(self, data=self.data[:size], spans=tuple(spans))


@runtime_checkable
class StreamSource(Protocol):
    """Whatever a sender can send: a picture's encoder, or that of a group of frames."""

    @property
    def shape(self) -> tuple[int, ...]:
        """Begins with the height and the width, from which budgets by the pixel are reckoned."""

    def stream(self, size: int | None) -> Stream:
        """At most `size` bytes. It raises `BudgetError` if that is too few."""


def pack(kind: int, encoding: Encoding, size: int | None = None) -> Stream:
    """Lay out the layers in order, and cut the result to at most `size` bytes."""
    layers = encoding.layers
    data, ends = _lay_out(kind, layers)
    size = len(data) if size is None else size
    spans, lengths, distortions = [], [0.0], [encoding.blank_distortion]
    for layer, start, end in zip(layers, [0, *ends], ends, strict=False):
        if start >= size:
            break
        spans.append(Span(layer.label, layer.chain, start, end))
        before, stretch = distortions[-1], (end - start) / len(layer.data)
        for length, gain in (*layer.gains, (len(layer.data), layer.gain)):
            lengths.append(start + length * stretch)
            distortions.append(max(before - gain, 0.0))
    return Stream(data, tuple(spans), np.array(lengths), np.array(distortions), encoding.embedded).cut(size)


def packed_size(layers: Sequence[Layer]) -> int:
    return len(_lay_out(0, layers)[0])


def _lay_out(kind: int, layers: Sequence[Layer]) -> tuple[bytes, list[int]]:
    segmented = any(layer.chain != ROOT_CHAIN for layer in layers)
    data = bytearray([*MAGIC, VERSION, kind | SEGMENTED * segmented])
    writer, ends = SegmentWriter(data), []
    for layer in layers:
        if segmented:
            writer.write(layer.chain, layer.data)
        else:
            data += layer.data
        ends.append(len(data))
    return bytes(data), ends


def unpack(pieces: Iterable[Piece]) -> tuple[int, dict[int, bytes]] | None:
    """The codec's kind, and each chain up to its first missing byte. None until the preamble has arrived."""
    runs = _join(pieces)
    if not runs or runs[0].offset > 0:
        return None
    head = runs[0].data
    if not MAGIC.startswith(head[: len(MAGIC)]):
        raise FormatError("this is not a layercast stream")
    if len(head) < PREAMBLE_SIZE:
        return None
    if head[2] != VERSION:
        raise FormatError(f"the stream has format version {head[2]}; this layercast reads version {VERSION}")
    chains = gather_chains(runs, PREAMBLE_SIZE) if head[3] & SEGMENTED else {ROOT_CHAIN: head[PREAMBLE_SIZE:]}
    return head[3] & ~SEGMENTED, chains


def _join(pieces: Iterable[Piece]) -> list[Piece]:
    runs: list[tuple[int, bytearray]] = []
    for offset, data in sorted(pieces):
        if runs and offset <= (end := runs[-1][0] + len(runs[-1][1])):
            runs[-1][1].extend(data[end - offset :])
        else:
            runs.append((offset, bytearray(data)))
    return [Piece(offset, bytes(data)) for offset, data in runs]
