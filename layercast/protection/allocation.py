"""A layout put to work: it turns a stream into sealed packets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from layercast.core.channel import Condition
from layercast.core.errors import InputError
from layercast.core.picture import Array
from layercast.core.scheme import Plan
from layercast.core.stream import Stream
from layercast.protection.inner import InnerCode
from layercast.protection.key import Key
from layercast.protection.layout import Layout, Row, payload_width
from layercast.protection.manifest import Manifest, manifest_size
from layercast.protection.packet import Packet, id_size, position_limit, write_packet
from layercast.protection.report import report


@dataclass(frozen=True)
class LayoutAllocation:
    """The `Allocation` of every built-in scheme. Any `Receiver` reads what it makes."""

    scheme: str
    layout: Layout
    conditions: Sequence[Condition]
    spare: int = 0
    """Packets that do not fill a row, which are sent as extra parity."""

    key: Key | None = None

    @property
    def capacity(self) -> int:
        blocks = self.layout.blocks
        return self.layout.lanes * sum(rows * width for rows, width in blocks) - manifest_size(len(blocks))

    def packets(self, stream: Stream) -> list[bytes]:
        sealed = self._sealed(stream, self.layout.rows(self._blocks(stream)), 0)
        return sealed + self.extra(stream, self.spare, -self.spare)

    def extra(self, stream: Stream, count: int, skip: int) -> list[bytes]:
        lanes, first = self.layout.lanes, self._count + skip
        limit = position_limit(lanes, payload_width(self.layout.last_inner, lanes))
        if first + count > limit:
            raise InputError(f"this transmission has room for {limit - self._count} extra packets in all")
        if count == 0:
            return []
        numbers = range(first // lanes, -(-(first + count) // lanes))
        sealed = self._sealed(stream, self.layout.extra_rows(self._blocks(stream), numbers), numbers.start)
        return sealed[first % lanes :][:count]

    def forecast(self, stream: Stream) -> Plan:
        return report(self.layout, self._manifest(stream), self.conditions, stream)

    @property
    def _count(self) -> int:
        return self.layout.row_count * self.layout.lanes + self.spare

    def _manifest(self, stream: Stream) -> Manifest:
        return Manifest(self.scheme, self._count, min(len(stream.data), self.capacity), self.layout.blocks)

    def _contents(self, stream: Stream) -> bytes:
        return bytes(self._manifest(stream)) + stream.data[: self.capacity].ljust(self.capacity, b"\0")

    def _blocks(self, stream: Stream) -> list[Array]:
        lanes, blocks = self.layout.lanes, self.layout.blocks
        ends = np.cumsum([rows * lanes * width for rows, width in blocks])
        parts = np.split(np.frombuffer(self._contents(stream), np.uint8), ends[:-1])
        return [part.reshape(rows, lanes, width) for part, (rows, width) in zip(parts, blocks, strict=True)]

    def _sealed(self, stream: Stream, rows: Iterable[Row], first_row: int) -> list[bytes]:
        # The same bytes under another plan must not share an id, as their positions mean other things.
        digest = blake2b(self._contents(stream) + repr(self.layout).encode()).digest()
        if self.key is not None:  # Nor under another key, and so nobody without it can aim at an id.
            digest = self.key.digest(digest)
        lanes, frames = self.layout.lanes, []
        for number, (kind, last, payloads, inner) in enumerate(rows, first_row):
            stream_id = _stream_id(digest, inner)
            for position, payload in enumerate(payloads, number * lanes):
                packet = Packet(stream_id, inner.guarded, kind, lanes, position, last, payload.tobytes())
                if self.key is not None:
                    packet = self.key.sign(packet)
                frames.append(inner.wrap(write_packet(packet, inner.packet_size)))
        return frames


def _stream_id(digest: bytes, inner: InnerCode) -> int:
    return int.from_bytes(digest[: id_size(inner.packet_size, inner.guarded)])
