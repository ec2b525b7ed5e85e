"""Sorts frames into their streams, and keeps count. It holds a bounded number of streams."""

from collections import Counter
from collections.abc import Callable
from typing import Generic, TypeVar

from layercast.core.channel import Frame
from layercast.core.errors import check_count
from layercast.core.limits import PACKETS, STREAMS
from layercast.core.stream import Piece
from layercast.protection.counts import Counts
from layercast.protection.key import Key
from layercast.protection.packet import Kind, Packet, Reason, lanes_for
from layercast.protection.transmission import Transmission
from layercast.protection.unwrapping import Unwrapper

Held = TypeVar("Held", bound=Transmission)


class Collector(Generic[Held]):
    def __init__(
        self, start: Callable[[Packet], Held], max_streams: int | None = None, key: Key | None = None
    ) -> None:
        """`start` makes the holder of a stream from one of its packets. A `key` bars all made without it."""
        max_streams = STREAMS.value if max_streams is None else max_streams
        check_count("max_streams", max_streams, 1)
        self._start, self._max_streams, self._key = start, max_streams, key
        self._max_lanes = lanes_for(PACKETS.value)
        self._unwrapper = Unwrapper()
        self._by_identity: dict[tuple[int, ...], Held] = {}
        self._last_heard: dict[Held, int] = {}
        self._frames = 0
        self._reasons: Counter[str] = Counter()
        self._dropped = Counts()

    def feed(self, frame: Frame) -> Held | None:
        """The stream that this frame joined; None if it was rejected or a duplicate. It never raises."""
        arrival = self._unwrapper.unwrap(frame)
        if isinstance(arrival, Reason):
            self._reasons[arrival.value] += 1
            return None
        if objection := self._objection(arrival.packet):
            self._reasons[objection.value] += 1
            return None
        identity = _identity(arrival.packet)
        held = self._by_identity.get(identity)
        if held is None or not held.agrees_with(arrival.packet):  # If it disagrees, two ids have collided.
            self._make_room()
            held = self._by_identity[identity] = self._start(arrival.packet)
        self._frames += 1
        self._last_heard[held] = self._frames
        return held if held.add(arrival) else None

    @property
    def receptions(self) -> tuple[Held, ...]:
        """In the order in which they began."""
        return tuple(self._last_heard)

    @property
    def newest(self) -> Held | None:
        return next((held for held in reversed(self.receptions) if held.is_credible), None)

    @property
    def counts(self) -> Counts:
        """Over every stream so far, including those no longer held."""
        return sum((held.counts for held in self.receptions), self._dropped + Counts(reasons=self._reasons))

    def pieces(self) -> tuple[Piece, ...]:
        """What can be used of the newest stream. Equal pieces give equal pictures."""
        newest = self.newest
        return () if newest is None else newest.pieces()

    def _objection(self, packet: Packet) -> Reason | None:
        if packet.lanes > self._max_lanes:
            return Reason.LIMIT
        return None if self._key is None else self._key.objection(packet)

    def _make_room(self) -> None:
        if len(self._last_heard) >= self._max_streams:
            quietest = min(self._last_heard, key=self._last_heard.__getitem__)
            del self._last_heard[quietest]
            self._by_identity = {key: held for key, held in self._by_identity.items() if held is not quietest}
            self._dropped += quietest.counts


def _identity(packet: Packet) -> tuple[int, ...]:
    """The id, and all else that the packets of one stream have in common."""
    columns = packet.kind == Kind.COLUMNS
    width = len(packet.payload) if columns or not packet.guarded else 0
    return packet.stream_id, packet.guarded, packet.keyed, packet.lanes, width, packet.last if columns else -1
