"""Several chains interleaved in one stream, so that a reader can pick up again after a hole.

A segment is a tag, a length and that many bytes of one chain. None crosses a multiple of WINDOW, so
every window opens with one. The tag lets a reader prove that a chain had no bytes in a hole.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

WINDOW = 256
HEADER_SIZE = 2
CHAIN_SHIFT = 4
MORE_IN_WINDOW = 8
COUNTER_PERIOD = 8


class Piece(NamedTuple):
    """Bytes of a stream that arrived, and where they belong."""

    offset: int
    data: bytes


class SegmentWriter:
    """Appends to `data`. A tag's counter is the number of windows so far that hold its chain."""

    def __init__(self, data: bytearray) -> None:
        self._data = data
        self._counters: defaultdict[int, int] = defaultdict(int)
        self._last_tag_at: dict[int, int] = {}
        self._open: tuple[int, int] | None = None

    def write(self, chain: int, payload: bytes) -> None:
        done = 0
        while done < len(payload):
            if self._open != (chain, len(self._data) // WINDOW):
                self._begin(chain)
            part = payload[done : done + WINDOW - len(self._data) % WINDOW]
            self._data += part
            self._data[self._last_tag_at[chain] + 1] += len(part)
            done += len(part)

    def _begin(self, chain: int) -> None:
        self._data += bytes(_padding(len(self._data)))
        window = len(self._data) // WINDOW
        if self._last_tag_at.get(chain, -1) // WINDOW == window:
            self._data[self._last_tag_at[chain]] |= MORE_IN_WINDOW
        else:
            self._counters[chain] += 1
        self._open, self._last_tag_at[chain] = (chain, window), len(self._data)
        self._data += bytes([chain << CHAIN_SHIFT | self._counters[chain] % COUNTER_PERIOD, 0])


def gather_chains(runs: Sequence[Piece], first_segment: int) -> dict[int, bytes]:
    """Each chain up to its first missing byte, from runs of bytes that are in order and apart."""
    chains: defaultdict[int, _Chain] = defaultdict(_Chain)
    missed_windows = previous_end = 0
    for run in runs:
        first_window = -(-run.offset // WINDOW)
        missed_windows += first_window - previous_end // WINDOW
        previous_end = run.offset + len(run.data)
        for segment in _segments(run, first_window * WINDOW or first_segment):
            chains[segment.tag >> CHAIN_SHIFT].extend(segment, missed_windows)
    return {number: bytes(chain.data) for number, chain in chains.items() if chain.data}


class _Segment(NamedTuple):
    window: int
    tag: int
    data: bytes
    whole: bool


@dataclass
class _Chain:
    data: bytearray = field(default_factory=bytearray)
    last: _Segment = _Segment(window=-1, tag=0, data=b"", whole=True)  # noqa: RUF009
    missed_windows: int = 0
    broken: bool = False

    def extend(self, segment: _Segment, missed_windows: int) -> None:
        if segment.window != self.last.window:
            self.broken |= (
                not self.last.whole
                or bool(self.last.tag & MORE_IN_WINDOW)
                or (segment.tag - self.last.tag) % COUNTER_PERIOD != 1
                or missed_windows - self.missed_windows >= COUNTER_PERIOD  # The counter may have wrapped.
            )
        if not self.broken:
            self.data += segment.data
            self.last, self.missed_windows = segment, missed_windows


def _padding(position: int) -> int:
    """The end of a window stays empty when it has no room for a segment."""
    room = WINDOW - position % WINDOW
    return room if room <= HEADER_SIZE else 0


def _segments(run: Piece, position: int) -> Iterator[_Segment]:
    while (start := position - run.offset + HEADER_SIZE) <= len(run.data):
        tag, length = run.data[start - HEADER_SIZE : start]
        data = run.data[start : start + length]
        yield _Segment(position // WINDOW, tag, data, len(data) == length)
        position += HEADER_SIZE + length
        position += _padding(position)
