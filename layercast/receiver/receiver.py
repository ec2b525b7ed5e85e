"""Packets back to pictures. No sockets or clocks, and nothing is decoded until a picture is asked for."""

import logging
from threading import Lock

from layercast.codec import StreamDecoder
from layercast.core.errors import InputError, check_scale
from layercast.core.picture import Picture
from layercast.protection import MAX_STREAMS, Collector, Key, Packet, Transmission

_log = logging.getLogger(__name__)


class Reception(Transmission):
    """One stream and its picture. `picture` may run in any threads while another feeds the receiver."""

    def __init__(self, sample: Packet) -> None:
        super().__init__(sample)
        self._decoder: StreamDecoder | None = StreamDecoder()
        self._decoded_bytes = 0
        self._decoding = Lock()

    def picture(self, scale: int = 1) -> Picture | None:
        """The best so far, `scale` times smaller each way. None if too little has arrived, or nonsense."""
        check_scale(scale)  # The caller's mistake, which must not count against the stream.
        with self._decoding:
            if self._decoder is None:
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


class Receiver(Collector[Reception]):
    """Takes packets in any order, from any number of senders, and is told nothing in advance.

    Past `max_streams`, it forgets the stream that has been quiet for longest. With a `key` it takes only the
    packets that were sent with that key; with none it takes keyed packets too, unchecked.
    """

    def __init__(self, max_streams: int = MAX_STREAMS, *, key: str | bytes | None = None) -> None:
        super().__init__(Reception, max_streams, Key.optional(key))

    def picture(self, scale: int = 1) -> Picture | None:
        """The newest stream's best picture so far, or None."""
        newest = self.newest
        return None if newest is None else newest.picture(scale)
