"""The receiver process: frames in from links, and pictures redrawn as they improve.

Drawing happens in a worker thread, so packets are taken in however long a picture takes.
"""

import logging
from collections.abc import Callable, Sequence
from math import inf

import trio

from layercast.core.channel import Frame, harden
from layercast.links import Inlet, Outlet, listening
from layercast.receiver import Receiver, Reception

REST = 0.03
"""Seconds between redraws."""

WATCHED_REST = 0.5
"""Between redraws of the files while there is a preview, which would otherwise wait behind them."""

BACKLOG = 1 << 26
"""Bytes that may wait to be drawn. A stream is held until it is, even if the receiver has forgotten it."""

STREAM_COST, PACKET_COST = 1 << 17, 512
"""Roughly what holding each takes, beyond the packets' own bytes."""

LONG_WAIT = 4
"""Undrawn pictures at a stop that are worth a notice."""

_log = logging.getLogger(__name__)


async def collect(
    receiver: Receiver,
    inlets: Sequence[Inlet],
    draw: Callable[[Reception], None],
    *,
    stop: trio.Event,
    timeout: float = inf,
    record: Outlet | None = None,
    on_change: Callable[[], None] = lambda: None,
    preview: Callable[[Reception], None] | None = None,
) -> None:
    """Feed `receiver` until its inlets end, `stop` is set, or no new packet has come for `timeout` seconds.

    Even if a link fails, every picture is drawn with all that arrived. Only cancelling cuts that short.
    `preview` is called as `draw` is, in a thread of its own, but not after a stop.
    """
    painter = _Painter(draw, WATCHED_REST if preview else REST)
    painters = [_Painter(preview, REST), painter] if preview else [painter]

    async def take(frames: list[Frame]) -> bool:
        joined = False
        for frame in frames:
            if (reception := receiver.feed(frame)) is not None:
                joined = True
                for each in painters:
                    await each.mark(reception, len(harden(frame)))
        if record is not None:
            for frame in frames:
                await record.send(frame)
        on_change()
        return joined

    try:
        async with trio.open_nursery() as nursery, listening(inlets, stop) as batches:
            for each in painters:
                nursery.start_soon(each.run)
            deadline = trio.current_time() + timeout
            while frames := await _next_batch(batches, deadline):
                if await take(frames):
                    deadline = trio.current_time() + timeout
            nursery.cancel_scope.cancel()
    finally:
        if stop.is_set() and painter.waiting >= LONG_WAIT:
            _log.warning(f"saving {painter.waiting} more pictures; another Ctrl-C gives them up")
        for each in [painter] if stop.is_set() else painters:
            await each.draw_marked()


async def _next_batch(batches: trio.MemoryReceiveChannel[list[Frame]], deadline: float) -> list[Frame]:
    with trio.move_on_at(deadline):
        return await anext(batches, [])
    return []


class _Painter:
    def __init__(self, draw: Callable[[Reception], None], rest: float) -> None:
        self._draw, self._rest = draw, rest
        self._marked: dict[Reception, int] = {}  # With the bytes that each adds to the backlog.
        self._backlog = 0
        self._wanted, self._room = trio.Event(), trio.Event()

    @property
    def waiting(self) -> int:
        return len(self._marked)

    async def mark(self, reception: Reception, size: int) -> None:
        """Holds packets back only once pictures have long come faster than they can be drawn."""
        cost = size + PACKET_COST + (0 if reception in self._marked else STREAM_COST)
        self._marked[reception] = self._marked.get(reception, 0) + cost
        self._backlog += cost
        self._wanted.set()
        if self._backlog > BACKLOG:
            self._room = trio.Event()
            await self._room.wait()

    async def run(self) -> None:
        while True:
            await self._wanted.wait()
            self._wanted = trio.Event()
            await self.draw_marked()
            await trio.sleep(self._rest)

    async def draw_marked(self) -> None:
        for reception in list(self._marked):
            await trio.lowlevel.checkpoint()
            self._backlog -= self._marked.pop(reception)
            self._room.set()
            with trio.CancelScope(shield=True):  # No longer marked, so it must not be skipped.
                await trio.to_thread.run_sync(self._draw, reception)
