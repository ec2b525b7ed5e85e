"""Running a trio process so that Ctrl-C, or a plain `kill`, ends it in good order."""

import os
import signal
from collections.abc import Awaitable, Callable
from typing import TypeVar

import trio

Result = TypeVar("Result")

STANDARD_INPUT = 0


def run_until_stopped(process: Callable[[trio.Event], Awaitable[Result]], supervised: bool = False) -> Result:
    """Run a process that watches the event it is given. A second signal no longer waits for it.

    A supervised process also stops when its standard input ends, so it cannot outlive its parent.
    """

    async def main() -> Result:
        stop = trio.Event()
        with trio.open_signal_receiver(signal.SIGINT, signal.SIGTERM) as signals:

            async def watch_signals() -> None:
                await anext(signals)
                stop.set()
                await anext(signals)
                raise KeyboardInterrupt

            async with trio.open_nursery() as nursery:
                nursery.start_soon(watch_signals)
                if supervised:
                    nursery.start_soon(_watch_parent, stop)
                result = await process(stop)
                nursery.cancel_scope.cancel()
        return result

    return trio.run(main)


async def unless_stopped(process: Callable[[], Awaitable[Result]], stop: trio.Event) -> Result:
    """Await a process that has nothing to save, and that a stop simply interrupts."""

    async def interrupt() -> None:
        await stop.wait()
        raise KeyboardInterrupt

    async with trio.open_nursery() as nursery:
        nursery.start_soon(interrupt)
        result = await process()
        nursery.cancel_scope.cancel()
    return result


async def _watch_parent(stop: trio.Event) -> None:
    while await trio.to_thread.run_sync(os.read, STANDARD_INPUT, 1, abandon_on_cancel=True):
        pass
    stop.set()
