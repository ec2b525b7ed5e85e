"""A clip onto a live link, in its own time. Reading, coding and sending go on side by side.

Rules:
- A group is to start leaving within its own length, and SLACK, of being read.
- A coder that cannot meet that thins the frame rate. A link that cannot meet it gets fewer packets.
- What would still be late is dropped, so delay and memory stay bounded whatever stalls.
"""

import logging
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile
from math import inf
from typing import NamedTuple

import trio

from layercast.codec.video import Place
from layercast.core.errors import BudgetError
from layercast.links import Outlet
from layercast.sender.clips.sender import ClipSender, Ration
from layercast.sender.process import Pace, transmit

SLACK = 0.5
CATCH_UP = 0.05
"""Seconds of lateness that packets make good. The coder's threads often hold them up for a little."""

MEMORY = 0.5
"""The weight of the past in the estimate of the coder's speed."""

_log = logging.getLogger(__name__)


@dataclass
class Progress:
    frames: int = 0
    """That have been read."""

    frames_sent: int = 0
    sent: int = 0
    bytes: int = 0
    delay: float = 0
    """The most seconds from reading a group's last frame to sending its last packet."""


class _Waiting(NamedTuple):
    ration: Ration
    read_at: float

    @property
    def start_by(self) -> float:
        return self.read_at + _length(self.ration.group.place) + SLACK


class _Leaving(NamedTuple):
    packets: list[bytes]
    frames: int
    read_at: float
    end_by: float


class Broadcast:
    def __init__(
        self, sender: ClipSender, pace: Pace, progress: Progress, on_change: Callable[[], None]
    ) -> None:
        self._progress = progress
        self._sender, self._pace, self._on_change = sender, pace, on_change
        self._waiting: deque[_Waiting] = deque()
        self._frame_time, self._packet_time = 0.0, pace(sender.packet_size)
        self._unsent = 0

    async def run(self, rations: Iterator[Ration], outlet: Outlet, keeps_time: bool) -> None:
        """A source that `keeps_time`, as a camera does, is read as fast as it gives frames."""
        ring, bell = trio.open_memory_channel[None](1)
        coded, to_send = trio.open_memory_channel[_Leaving](inf)
        async with trio.open_nursery() as nursery:
            nursery.start_soon(self._read, rations, ring, keeps_time)
            nursery.start_soon(self._code, bell, coded)
            await self._send(to_send, outlet)

    async def _read(
        self, rations: Iterator[Ration], ring: trio.MemorySendChannel[None], keeps_time: bool
    ) -> None:
        due = -inf
        with ring:
            while ration := await trio.to_thread.run_sync(next, rations, None, abandon_on_cancel=True):
                await trio.sleep_until(-inf if keeps_time else due)
                now, place = trio.current_time(), ration.group.place
                due = (due if now - due < SLACK else now) + _length(place)
                self._progress.frames += place.count
                while self._waiting and self._waiting[0].start_by < now:
                    self._waiting.popleft()
                    _log.warning("the coder cannot keep up, so some groups of frames are dropped")
                if ration.packets:
                    self._waiting.append(_Waiting(ration, now))
                if not ring.statistics().current_buffer_used:
                    ring.send_nowait(None)

    async def _code(
        self, bell: trio.MemoryReceiveChannel[None], coded: trio.MemorySendChannel[_Leaving]
    ) -> None:
        with coded:
            async for _ in bell:
                while self._waiting:
                    if leaving := await self._prepare(self._waiting.popleft()):
                        self._unsent += len(leaving.packets)
                        await coded.send(leaving)

    async def _prepare(self, waiting: _Waiting) -> _Leaving | None:
        (group, wanted), began = waiting.ration, trio.current_time()
        end_by = waiting.start_by + wanted * self._pace(self._sender.packet_size)
        every = self._thinning(group.place, waiting.start_by - SLACK / 2 - began)
        frames = len(group.frames[::every])
        encoder = await trio.to_thread.run_sync(
            self._sender.code, waiting.ration, every, abandon_on_cancel=True
        )
        room = (end_by - trio.current_time()) / self._packet_time - self._unsent
        packets: list[bytes] = []
        if (count := int(min(wanted, room))) < wanted:
            _log.warning("sending has fallen behind, so some layers or groups of frames are dropped")
        if count < self._sender.least_packets:
            self._expect(self._packet_time / 2)  # Or a link that has recovered would never be tried again.
        else:
            try:
                packets += await trio.to_thread.run_sync(
                    self._sender.protect, encoder, count, abandon_on_cancel=True
                )
            except BudgetError:
                _log.warning("some groups of frames are dropped, since their outlines do not fit")
        spent = (trio.current_time() - began) / frames
        self._frame_time = MEMORY * (self._frame_time or spent) + (1 - MEMORY) * spent
        return _Leaving(packets, frames, waiting.read_at, end_by) if packets else None

    def _thinning(self, place: Place, seconds: float) -> int:
        every = 1
        while place.gop % (2 * every) == 0 and self._frame_time * place.count / every > seconds:
            every *= 2
            _log.warning("the coder cannot keep up, so the frame rate is lowered")
        return every

    async def _send(self, to_send: trio.MemoryReceiveChannel[_Leaving], outlet: Outlet) -> None:
        due = -inf
        async for leaving in to_send:
            due = await self._transmit(leaving, outlet, due)

    async def _transmit(self, leaving: _Leaving, outlet: Outlet, due: float) -> float:
        began, before, progress = max(due, trio.current_time()), self._progress.sent, self._progress

        def on_sent(sent: int) -> None:
            self._unsent, progress.sent = self._unsent - 1, progress.sent + 1
            progress.bytes += len(leaving.packets[sent - 1])
            progress.frames_sent += leaving.frames * (sent == 1)
            progress.delay = max(progress.delay, trio.current_time() - leaving.read_at)

        timely = takewhile(lambda _: trio.current_time() < leaving.end_by + SLACK, leaving.packets)
        due = await transmit(timely, outlet, self._pace, on_sent, due, CATCH_UP)
        sent = progress.sent - before
        self._unsent -= len(leaving.packets) - sent
        # A link that holds packets back shows its true speed. A single stall must not pass for that.
        self._expect(min((due - began) / max(sent, 1), 2 * self._packet_time))
        self._on_change()
        return due

    def _expect(self, packet_time: float) -> None:
        self._packet_time = max(packet_time, self._pace(self._sender.packet_size))


def _length(place: Place) -> float:
    return float(place.gop / place.format.rate)
