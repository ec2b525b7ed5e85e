"""Several inlets merged into one bounded queue."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager

import trio

from layercast.core.channel import Frame
from layercast.links.contract import Inlet

QUEUED_BATCHES = 16
GRACE = 0.1
"""Seconds to go on reading after a stop, for the frames that were already on their way."""


@asynccontextmanager
async def listening(
    inlets: Sequence[Inlet], stop: trio.Event
) -> AsyncIterator[trio.MemoryReceiveChannel[list[Frame]]]:
    """Batches of frames until every inlet has ended or `stop` is set. Giving up a wait loses nothing."""
    queue, batches = trio.open_memory_channel[list[Frame]](QUEUED_BATCHES)

    async def pump(inlet: Inlet) -> None:
        while frames := await inlet.receive():
            await queue.send(frames)

    async def pump_all() -> None:
        async with queue, trio.open_nursery() as pumps:
            nursery.start_soon(cancel_on_stop, pumps.cancel_scope)
            for inlet in inlets:
                pumps.start_soon(pump, inlet)

    async def cancel_on_stop(scope: trio.CancelScope) -> None:
        await stop.wait()
        scope.deadline = trio.current_time() + GRACE

    async with trio.open_nursery() as nursery:
        nursery.start_soon(pump_all)
        yield batches
        nursery.cancel_scope.cancel()
