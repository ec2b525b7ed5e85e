"""Packets: each holds what one layer adds to the code-blocks of one precinct."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from typing import NamedTuple, Self

from layercast.codec.jpeg2000.geometry import Precinct
from layercast.codec.jpeg2000.header_bits import BitReader, BitWriter
from layercast.codec.jpeg2000.packet_headers import Entry, GridCoder

EMPTY_PACKET = b"\0"


class Place(NamedTuple):
    """Names a code-block. Places sort in the order in which a layer holds their bytes."""

    precinct: int
    grid: int
    block: int


class Contribution(NamedTuple):
    passes: int
    data: bytes


class WrittenLayer(NamedTuple):
    data: bytes
    ends: dict[Place, int]
    """Where each block's bytes end."""


class PacketCoder:
    """Writes or reads a tile's packets, in order of layer, resolution, component and position."""

    def __init__(self, precincts: Sequence[Precinct], skipped: Mapping[Place, int]) -> None:
        """`skipped` holds blocks' empty top planes. A reader starts with none."""
        by_grid: dict[tuple[int, int], dict[int, int]] = {}
        for place, planes in skipped.items():
            by_grid.setdefault(place[:2], {})[place.block] = planes
        self._layer = 0
        self._coders = [
            [GridCoder(grid, by_grid.get((precinct, number), {})) for number, grid in enumerate(grids)]
            for precinct, (_, grids) in enumerate(precincts)
        ]

    @property
    def skipped(self) -> dict[Place, int]:
        return {
            Place(precinct, grid, block): planes
            for precinct, coders in enumerate(self._coders)
            for grid, coder in enumerate(coders)
            for block, planes in coder.skipped.items()
        }

    def copy(self) -> Self:
        twin = copy(self)
        twin._coders = [[coder.copy() for coder in coders] for coders in self._coders]
        return twin

    def write_layer(self, contributions: Mapping[Place, Contribution]) -> WrittenLayer:
        packets: list[dict[Place, Contribution]] = [{} for _ in self._coders]
        for place in sorted(contributions):
            packets[place.precinct][place] = contributions[place]
        data, ends = bytearray(), {}
        for coders, packet in zip(self._coders, packets, strict=True):
            data += self._header(coders, packet) if packet else EMPTY_PACKET
            for place, contribution in packet.items():
                data += contribution.data
                ends[place] = len(data)
        self._layer += 1
        return WrittenLayer(bytes(data), ends)

    def _header(self, coders: list[GridCoder], packet: dict[Place, Contribution]) -> bytes:
        entries: list[dict[int, Entry]] = [{} for _ in coders]
        for place, (passes, data) in packet.items():
            entries[place.grid][place.block] = Entry(passes, len(data))
        bits = BitWriter()
        bits.code(1)
        for coder, wanted in zip(coders, entries, strict=True):
            coder.code(bits, self._layer, wanted)
        return bits.finish()

    def read_layers(self, data: bytes, most: int) -> list[dict[Place, Contribution]]:
        """Every contribution that lies whole within `data`."""
        layers: list[dict[Place, Contribution]] = []
        position = 0
        with suppress(EOFError):
            for self._layer in range(most):
                layers.append({})
                for precinct in range(len(self._coders)):
                    bits = BitReader(data, position)
                    entries = list(self._read_header(bits, precinct))
                    position = bits.finish()
                    for place, (passes, length) in entries:
                        if (position := position + length) > len(data):
                            raise EOFError
                        layers[-1][place] = Contribution(passes, data[position - length : position])
        return layers

    def _read_header(self, bits: BitReader, precinct: int) -> Iterator[tuple[Place, Entry]]:
        if bits.code(0):
            for grid, coder in enumerate(self._coders[precinct]):
                for block, entry in coder.code(bits, self._layer, {}).items():
                    yield Place(precinct, grid, block), entry
