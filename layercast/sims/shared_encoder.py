"""One encoder for several senders."""

from functools import lru_cache
from threading import Lock

from layercast.codec import CodecOptions, StreamEncoder
from layercast.core.picture import Array
from layercast.core.stream import Stream

STREAMS_KEPT = 8


class SharedEncoder(StreamEncoder):
    """Every sender starts from a stream of the whole budget, which is made once for them all."""

    def __init__(self, original: Array, options: CodecOptions) -> None:
        super().__init__(original, options)
        self._remembered, self._encoding = lru_cache(STREAMS_KEPT)(super().stream), Lock()

    def stream(self, size: int | None) -> Stream:
        with self._encoding:
            return self._remembered(size)
