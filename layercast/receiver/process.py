"""The receiver process: frames in from links, and pictures redrawn as they improve.

Drawing happens in a worker thread, so packets are taken in however long a picture takes.
"""

from collections.abc import Callable, Sequence
from math import inf

import trio

from layercast.core.channel import Frame
from layercast.links import Inlet, Outlet, listening
from layercast.receiver import Receiver, Reception

REST = 0.1
"""Seconds between redraws."""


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

    However it ends, every picture is drawn with all that arrived.
    """
    painter = _Painter(draw)

    async def take(frames: list[Frame]) -> bool:
        joined = [reception for frame in frames if (reception := receiver.feed(frame)) is not None]
        painter.mark(joined)
        if record is not None:
            for frame in frames:
                await record.send(frame)
        on_change()
        return bool(joined)

    try:
        async with trio.open_nursery() as nursery, listening(inlets, stop) as batches:
            nursery.start_soon(painter.run)
            deadline = trio.current_time() + timeout
            while frames := await _next_batch(batches, deadline):
                if await take(frames):
                    deadline = trio.current_time() + timeout
            nursery.cancel_scope.cancel()
    finally:
        with trio.CancelScope(shield=True):
            await painter.draw_marked()


async def _next_batch(batches: trio.MemoryReceiveChannel[list[Frame]], deadline: float) -> list[Frame]:
    with trio.move_on_at(deadline):
        return await anext(batches, [])
    return []


class _Painter:
    def __init__(self, draw: Callable[[Reception], None]) -> None:
        self._draw = draw
        self._marked: dict[Reception, None] = {}  # A set that keeps its order.
        self._wanted = trio.Event()

    def mark(self, receptions: Sequence[Reception]) -> None:
        self._marked.update(dict.fromkeys(receptions))
        self._wanted.set()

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
            with trio.CancelScope(shield=True):  # No longer marked, so it must not be skipped.
                await trio.to_thread.run_sync(self._draw, reception)
