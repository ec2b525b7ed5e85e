"""Running a trio process so that Ctrl-C, or a plain `kill`, ends it in good order."""

import logging
import os
import signal
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from math import inf
from typing import TypeVar

import trio

from layercast.links import Link

Result = TypeVar("Result")

STANDARD_INPUT = 0
STALL = 0.3
"""Seconds for which a stopped process waits for a link that takes nothing."""

_log = logging.getLogger(__name__)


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


@asynccontextmanager
async def cancelled_on(
    stop: trio.Event, patience: float = 0, progress: Callable[[], object] = lambda: None
) -> AsyncIterator[trio.CancelScope]:
    """A block left quietly once `stop` is set and `progress` has stood still for `patience` seconds."""

    async def cancel() -> None:
        await stop.wait()
        before = object()
        while before != (before := progress()):
            await trio.sleep(patience)
        scope.cancel()

    async with trio.open_nursery() as nursery:
        with trio.CancelScope() as scope:
            nursery.start_soon(cancel)
            yield scope
        nursery.cancel_scope.cancel()


@asynccontextmanager
async def unless_stalled(
    link: Link, stop: trio.Event, progress: Callable[[], object] = lambda: None
) -> AsyncIterator[None]:
    """A block that sends on `link`. After a stop it may flush, but not wait for a link that takes nothing."""
    async with cancelled_on(stop, STALL if link.live else inf, progress) as scope:
        yield
    if scope.cancelled_caught:
        _log.warning("the link was stalled, so the last packets may never have left")


async def _watch_parent(stop: trio.Event) -> None:
    while await trio.to_thread.run_sync(os.read, STANDARD_INPUT, 1, abandon_on_cancel=True):
        pass
    stop.set()
