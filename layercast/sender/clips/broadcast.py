"""A clip onto a live link, in its own time. Reading, coding and sending go on side by side.

Rules:
- A group is to be coded within its own length, and SLACK, of being read. To that end the search for motion
  is hurried, and then frames are thinned.
- A group that has waited SLACK for the coder gives way to a newer one.
- A coded group is to have left within its usual time on the link, and SLACK. Layers are dropped to that end.
- Packets that are later than that by SLACK again are dropped, so delay and memory are bounded come what may.
"""

import logging
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from math import inf
from typing import NamedTuple, TypeVar

import trio

from layercast.codec.video import Place
from layercast.core.errors import BudgetError
from layercast.core.stream import StreamSource
from layercast.links import Outlet
from layercast.sender.clips.sender import ClipSender, Ration
from layercast.sender.process import Pace, transmit

SLACK = 0.5
BUSY_SHARE = 0.6
"""Of the time. A coder that takes more is hurried."""

CATCH_UP = 0.05
"""Seconds of lateness that packets make good. The coder's threads often hold them up for a little."""

Result = TypeVar("Result")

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


class _Leaving(NamedTuple):
    packets: list[bytes]
    frames: int
    read_at: float
    end_by: float


async def in_thread(work: Callable[..., Result], *arguments: object) -> Result:
    return await trio.to_thread.run_sync(partial(work, *arguments), abandon_on_cancel=True)


class Broadcast:
    def __init__(
        self, sender: ClipSender, pace: Pace, progress: Progress, on_change: Callable[[], None]
    ) -> None:
        self._sender, self._pace, self._progress, self._on_change = sender, pace, progress, on_change
        self._waiting: deque[_Waiting] = deque()
        self._frame_time = 0.0
        self._packet_time = self._usual_packet_time = pace(sender.packet_size)
        self._unsent = 0

    async def run(self, rations: Iterator[Ration], outlet: Outlet, keeps_time: bool) -> None:
        """A source that `keeps_time`, as a camera does, is read as fast as it gives frames."""
        ring, bell = trio.open_memory_channel[None](1)
        coded, to_send = trio.open_memory_channel[_Leaving](inf)
        async with trio.open_nursery() as nursery:
            nursery.start_soon(self._read, rations, ring, keeps_time)
            nursery.start_soon(self._code, bell, coded)
            due = -inf
            async for leaving in to_send:
                due = await self._send(leaving, outlet, due)

    async def _read(
        self, rations: Iterator[Ration], ring: trio.MemorySendChannel[None], keeps_time: bool
    ) -> None:
        due = -inf
        with ring:
            while ration := await in_thread(next, rations, None):
                await trio.sleep_until(-inf if keeps_time else due)
                now, place = trio.current_time(), ration.group.place
                due = (due if now - due < SLACK else now) + _length(place)
                self._progress.frames += place.count
                if not ration.packets:
                    continue
                while self._waiting and now - self._waiting[0].read_at > SLACK:
                    self._waiting.popleft()
                    _log.warning("the coder cannot keep up, so some groups of frames are dropped")
                self._waiting.append(_Waiting(ration, now))
                if not ring.statistics().current_buffer_used:
                    ring.send_nowait(None)

    async def _code(
        self, bell: trio.MemoryReceiveChannel[None], coded: trio.MemorySendChannel[_Leaving]
    ) -> None:
        with coded:
            async for _ in bell:
                while self._waiting:
                    if (leaving := await self._prepare(*self._waiting.popleft())).packets:
                        self._unsent += len(leaving.packets)
                        await coded.send(leaving)

    async def _prepare(self, ration: Ration, read_at: float) -> _Leaving:
        place, began = ration.group.place, trio.current_time()
        every = self._thinning(place, read_at + _length(place) + SLACK / 2 - began)
        frames = len(ration.group.frames[::every])
        hurried = self._frame_time * place.format.frame_rate > BUSY_SHARE
        encoder = await in_thread(self._sender.code, ration, every, hurried)
        allowed = ration.packets * self._usual_packet_time + SLACK
        packets = await self._protect(
            encoder, ration.packets, int(allowed / self._packet_time) - self._unsent
        )
        spent = (trio.current_time() - began) / frames
        self._frame_time = (spent + (self._frame_time or spent)) / 2
        return _Leaving(packets, frames, read_at, trio.current_time() + allowed)

    def _thinning(self, place: Place, seconds: float) -> int:
        every = 1
        while self._frame_time * place.count / every > seconds and _allows(place, 2 * every):
            every *= 2
            _log.warning("the coder cannot keep up, so the frame rate is lowered")
        return every

    async def _protect(self, encoder: StreamSource, wanted: int, room: int) -> list[bytes]:
        if room < wanted:
            _log.warning("the link cannot keep up, so some layers or groups of frames are dropped")
        if room < self._sender.least_packets:
            self._expect(self._packet_time / 2)  # Or a link that has recovered would never be tried again.
            return []
        try:
            return list(await in_thread(self._sender.protect, encoder, min(wanted, room)))
        except BudgetError:
            _log.warning("some groups of frames are dropped, since their outlines do not fit")
            return []

    async def _send(self, leaving: _Leaving, outlet: Outlet, due: float) -> float:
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
        self._packet_time = max(packet_time, self._usual_packet_time)


def _allows(place: Place, every: int) -> bool:
    return place.gop % every == 0 and every < place.count


def _length(place: Place) -> float:
    return float(place.gop / place.format.frame_rate)
