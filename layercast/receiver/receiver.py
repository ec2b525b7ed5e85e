"""Packets back to pictures. No sockets or clocks, and nothing is decoded until a picture is asked for."""

import logging
from collections.abc import Iterable, Sequence
from functools import partial
from threading import Lock

from layercast.codec import StreamDecoder
from layercast.codec.catalogue import Kind as StreamKind
from layercast.core.channel import Frame
from layercast.core.errors import InputError, check_scale
from layercast.core.picture import Picture
from layercast.core.plugins import find_plugins, plays
from layercast.core.scheme import PacketCollector
from layercast.core.stream import PREAMBLE_SIZE, SEGMENTED, Piece
from layercast.protection import Collector, Counts, Key, Packet, Transmission, has_own_packets
from layercast.protection.packet import Kind

_log = logging.getLogger(__name__)


class Reception(Transmission):
    """One stream and its picture. `picture` may run in any threads while another feeds the receiver."""

    def __init__(self, sample: Packet, plugins: Sequence[object] = ()) -> None:
        super().__init__(sample)
        self._decoder: StreamDecoder | None = StreamDecoder(plugins)
        self._decoded_bytes = 0
        self._decoding = Lock()
        self._kind: int | None = None

    @property
    def kind(self) -> int | None:
        """What the stream holds, once its first bytes have arrived."""
        if self._kind is None and (pieces := self.pieces()) and pieces[0].offset == 0:
            self._kind = next((byte & ~SEGMENTED for byte in pieces[0].data[PREAMBLE_SIZE - 1 :]), None)
        return self._kind

    def picture(self, scale: int = 1) -> Picture | None:
        """The best so far, `scale` times smaller each way. None if too little has arrived, or nonsense."""
        check_scale(scale)  # The caller's mistake, which must not count against the stream.
        with self._decoding:
            if self._decoder is None or self.kind in (None, StreamKind.GROUP):
                return None
            try:
                if (usable := self.usable_bytes) != self._decoded_bytes:
                    self._decoded_bytes = usable
                    self._decoder.update(self.pieces())
                return self._decoder.picture(scale)
            except InputError as error:
                _log.warning(f"stream {self.name} cannot be shown: {error}")
                self._decoder = None
                return None


class PluggedReception(Reception):
    """The one transmission of a user's scheme. Only its collector can read the packets, so it has no plan."""

    def __init__(self, collector: PacketCollector, plugins: Sequence[object]) -> None:
        super().__init__(Packet(0, False, Kind.SOURCE, 1, 0, 0, b"\0"), plugins)
        self._collector = collector
        self._taken = self._refused = 0

    def feed(self, frame: Frame) -> bool:
        with self._lock:
            taken = self._collector.feed(frame) is not False
        self._taken, self._refused = self._taken + taken, self._refused + (not taken)
        return taken

    @property
    def is_credible(self) -> bool:
        return self._taken > 0

    @property
    def counts(self) -> Counts:
        return Counts(self._taken, reasons={"refused by the plug-in": self._refused} if self._refused else {})

    @property
    def usable_bytes(self) -> int:
        return sum(len(piece.data) for piece in self.pieces())

    def pieces(self) -> tuple[Piece, ...]:
        with self._lock:
            return tuple(sorted(Piece(offset, bytes(data)) for offset, data in self._collector.pieces()))


class Receiver(Collector[Reception]):
    """Takes packets in any order, from any number of senders, and is told nothing in advance.

    Past `max_streams`, it forgets the stream that has been quiet for longest. With a `key` it takes only the
    packets that were sent with that key; with none it takes keyed packets too, unchecked. Of users' codecs
    and schemes it uses only `plugins`, and with such a scheme it takes that scheme's packets alone.
    """

    def __init__(
        self,
        *,
        max_streams: int | None = None,
        key: str | bytes | None = None,
        plugins: Iterable[object] = (),
    ) -> None:
        allowed = find_plugins(plugins)
        super().__init__(partial(Reception, plugins=allowed), max_streams, Key.optional(key))
        schemes = [each for each in allowed if plays(each, "scheme") and has_own_packets(each)]
        if len(schemes) + (key is not None) > 1:
            raise InputError("a scheme with packets of its own goes with no other scheme, and with no key")
        self._plugged = PluggedReception(schemes[0].collector(), allowed) if schemes else None

    def feed(self, frame: Frame) -> Reception | None:
        if self._plugged is None:
            return super().feed(frame)
        return self._plugged if self._plugged.feed(frame) else None

    @property
    def receptions(self) -> tuple[Reception, ...]:
        return super().receptions if self._plugged is None else (self._plugged,)

    def picture(self, scale: int = 1) -> Picture | None:
        """The newest stream's best picture so far, or None."""
        newest = self.newest
        if newest is not None and newest.kind == StreamKind.GROUP:
            _log.warning("these packets hold a clip, and no still picture: read them with receive_clip")
        return None if newest is None else newest.picture(scale)
