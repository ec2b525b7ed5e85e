"""Several inlets merged into one bounded queue."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from math import inf

import trio

from layercast.core.channel import Frame
from layercast.links.contract import Inlet

QUEUED_BATCHES = 16
GRACE, LONGEST_GRACE = 0.1, 0.3
"""After a stop, frames already on their way are read until a silence of the first, or for the second."""


@asynccontextmanager
async def listening(
    inlets: Sequence[Inlet], stop: trio.Event
) -> AsyncIterator[trio.MemoryReceiveChannel[list[Frame]]]:
    """Batches of frames until every inlet has ended or `stop` is set. Giving up a wait loses nothing."""
    queue, batches = trio.open_memory_channel[list[Frame]](QUEUED_BATCHES)

    last_heard = -inf

    async def pump(inlet: Inlet) -> None:
        nonlocal last_heard
        while frames := await inlet.receive():
            last_heard = trio.current_time()
            await queue.send(frames)

    async def pump_all() -> None:
        with queue:  # Closing it with `async with` would let a cancellation take the place of a link's error.
            async with trio.open_nursery() as pumps:
                nursery.start_soon(cancel_on_stop, pumps.cancel_scope)
                for inlet in inlets:
                    pumps.start_soon(pump, inlet)

    async def cancel_on_stop(scope: trio.CancelScope) -> None:
        await stop.wait()
        scope.deadline = trio.current_time() + LONGEST_GRACE
        await trio.sleep(GRACE)
        while trio.current_time() < last_heard + GRACE:
            await trio.sleep_until(last_heard + GRACE)
        scope.cancel()

    async with trio.open_nursery() as nursery:
        nursery.start_soon(pump_all)
        yield batches
        nursery.cancel_scope.cancel()
