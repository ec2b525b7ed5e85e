"""The receiver process: frames in from links, and pictures redrawn as they improve.

Drawing happens in a worker thread, so packets are taken in however long a picture takes.
"""

from collections.abc import Callable, Sequence
from math import inf

import trio

from layercast.core.channel import Frame
from layercast.links import Inlet, Outlet, listening
from layercast.protection import MAX_STREAMS
from layercast.receiver import Receiver, Reception

REST = 0.03
"""Seconds between redraws."""

MOST_WAITING = MAX_STREAMS
"""Streams that may wait to be drawn. Each holds its packets, even if the receiver has forgotten it."""


async def collect(
    receiver: Receiver,
    inlets: Sequence[Inlet],
    draw: Callable[[Reception], None],
    *,
    stop: trio.Event,
    timeout: float = inf,
    record: Outlet | None = None,
    on_change: Callable[[], None] = lambda: None,
) -> None:
    """Feed `receiver` until its inlets end, `stop` is set, or no new packet has come for `timeout` seconds.

    Even if a link fails, every picture is drawn with all that arrived. Only cancelling cuts that short.
    """
    painter = _Painter(draw)

    async def take(frames: list[Frame]) -> bool:
        joined = False
        for frame in frames:
            if (reception := receiver.feed(frame)) is not None:
                joined = True
                await painter.mark(reception)
        if record is not None:
            for frame in frames:
                await record.send(frame)
        on_change()
        return joined

    try:
        async with trio.open_nursery() as nursery, listening(inlets, stop) as batches:
            nursery.start_soon(painter.run)
            deadline = trio.current_time() + timeout
            while frames := await _next_batch(batches, deadline):
                if await take(frames):
                    deadline = trio.current_time() + timeout
            nursery.cancel_scope.cancel()
    finally:
        await painter.draw_marked()


async def _next_batch(batches: trio.MemoryReceiveChannel[list[Frame]], deadline: float) -> list[Frame]:
    with trio.move_on_at(deadline):
        return await anext(batches, [])
    return []


class _Painter:
    def __init__(self, draw: Callable[[Reception], None]) -> None:
        self._draw = draw
        self._marked: dict[Reception, None] = {}  # A set that keeps its order.
        self._wanted, self._room = trio.Event(), trio.Event()

    async def mark(self, reception: Reception) -> None:
        """Holds the packets back only when streams begin faster than they can be drawn."""
        self._marked[reception] = None
        self._wanted.set()
        if len(self._marked) > MOST_WAITING:
            self._room = trio.Event()
            await self._room.wait()

    async def run(self) -> None:
        while True:
            await self._wanted.wait()
            self._wanted = trio.Event()
            await self.draw_marked()
            await trio.sleep(REST)

    async def draw_marked(self) -> None:
        for reception in list(self._marked):
            await trio.lowlevel.checkpoint()
            del self._marked[reception]
            self._room.set()
            with trio.CancelScope(shield=True):  # No longer marked, so it must not be skipped.
                await trio.to_thread.run_sync(self._draw, reception)
