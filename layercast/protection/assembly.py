"""From one stream's sound packets back to its bytes.

Headers alone are enough to rebuild the first block, which holds the manifest. Packets that cannot be
placed without the manifest wait for it.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from layercast.core.errors import FormatError
from layercast.core.picture import Array
from layercast.protection.codes.erasure import MAX_ROWS, Cover
from layercast.protection.manifest import Manifest
from layercast.protection.packet import Kind, Packet
from layercast.protection.strip import Strip


class Stretch(NamedTuple):
    """Known bytes, not yet copied, and their offset from the start of the manifest."""

    offset: int
    slices: Array


class StageAssembly:
    def __init__(self, sample: Packet) -> None:
        self.manifest: Manifest | None = None
        self._lanes = sample.lanes
        self._strip = Strip(MAX_ROWS, sample.lanes, len(sample.payload))
        self._waiting: list[Packet] = []
        self._layer_starts: dict[int, int] = {}

    @property
    def repaired(self) -> int:
        return self._strip.repaired

    def repaired_positions(self, packets: Sequence[Packet]) -> Iterator[int]:
        """From all the packets, in order. A gap that took parity too is taken to open with its sources."""
        before = [(-1, -1)] * self._lanes
        for packet in packets:
            lane, (row, last) = packet.lane, before[packet.lane]
            missed = range(last + 1, packet.last + (packet.kind != Kind.SOURCE))
            for place, source in zip(range(row + 1, packet.row), missed, strict=False):
                if self._strip.knows(source * self._lanes + lane):
                    yield place * self._lanes + lane
            before[lane] = packet.row, packet.last

    def add(self, packets: Iterable[Packet]) -> None:
        """Each packet once. Raises FormatError if the manifest is senseless."""
        for packet in packets:
            end = packet.last + 1
            if packet.kind == Kind.SOURCE:
                self._strip.add_source(packet.last * self._lanes + packet.lane, packet.payload)
            elif packet.kind == Kind.WINDOW_PARITY:
                self._strip.add_parity(packet.lane, Cover(packet.row, 0, end), packet.payload)
            elif self.manifest is None:
                self._waiting.append(packet)
            elif end in self._layer_starts:
                self._strip.add_parity(
                    packet.lane, Cover(packet.row, self._layer_starts[end], end), packet.payload
                )
        self._strip.solve()
        if self.manifest is None and (manifest := Manifest.read(self._strip.head(), self._lanes)):
            edges = accumulate((block.rows for block in manifest.blocks), initial=0)
            self.manifest, self._layer_starts = manifest, {end: first for first, end in pairwise(edges)}
            self.add(self._waiting)

    def stretches(self, manifest: Manifest) -> Iterator[Stretch]:
        offset = index = 0
        for rows, width in manifest.blocks:
            count = rows * self._lanes
            for first, end in self._strip.runs(index, index + count):
                yield Stretch(offset + (first - index) * width, self._strip.sources[first:end, :width])
            offset, index = offset + count * width, index + count


class ColumnAssembly:
    def __init__(self, sample: Packet) -> None:
        self.manifest: Manifest | None = None
        self._lanes, self._width = sample.lanes, len(sample.payload)
        # Until the manifest gives its width, the first block is taken to fill the packet.
        self._strips = [Strip(sample.last + 1, sample.lanes, self._width)]
        self._waiting: list[Packet] = []

    @property
    def repaired(self) -> int:
        return max(strip.repaired for strip in self._strips)

    def repaired_positions(self, packets: Sequence[Packet]) -> Iterator[int]:
        """From all the packets: those missing from the block that has had most rebuilt."""
        strip = max(self._strips, key=lambda strip: strip.repaired)
        received = {packet.position for packet in packets}
        return (index for index in range(len(strip.sources)) if strip.knows(index) and index not in received)

    def add(self, packets: Iterable[Packet]) -> None:
        """Each packet once. Raises FormatError if the manifest is senseless."""
        packets, left = sorted(packets, key=attrgetter("position")), 0
        positions = np.array([packet.position for packet in packets], int)
        payloads = np.frombuffer(b"".join(packet.payload for packet in packets), np.uint8)
        for strip in self._strips:
            count, width = strip.sources.shape
            sources = positions.searchsorted(count)
            parts = payloads.reshape(-1, self._width)[:sources, left : left + width]
            strip.add_sources(positions[:sources], parts)
            for packet in packets[sources:]:
                cover = Cover(packet.row, 0, count // self._lanes)
                strip.add_parity(packet.lane, cover, packet.payload[left : left + width])
            strip.solve()
            left += width
        if self.manifest is None:
            self._waiting += packets
            if manifest := Manifest.read(self._strips[0].head(), self._lanes):
                self._divide(manifest)

    def stretches(self, manifest: Manifest) -> Iterator[Stretch]:
        offset = 0
        for strip, block in zip(self._strips, manifest.blocks, strict=True):
            for first, end in strip.runs(0, len(strip.sources)):
                yield Stretch(offset + first * block.width, strip.sources[first:end])
            offset += strip.sources.size

    def _divide(self, manifest: Manifest) -> None:
        if sum(block.width for block in manifest.blocks) != self._width:
            raise FormatError("the manifest's columns do not fill the packets")
        self.manifest = manifest
        self._strips = [Strip(rows, self._lanes, width) for rows, width in manifest.blocks]
        self.add(self._waiting)
