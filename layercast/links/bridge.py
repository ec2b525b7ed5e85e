"""An asyncio loop in one of trio's worker threads, for libraries that know only asyncio."""

import asyncio
from collections.abc import AsyncIterator, Callable, Coroutine
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from threading import Thread
from typing import Any, TypeVar

import trio

SECONDS_TO_END = 0.3

Result = TypeVar("Result")


class Bridge:
    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop

    async def run(self, coroutine: Coroutine[Any, Any, Result]) -> Result:
        """Await an asyncio coroutine from trio. Cancelling the wait cancels it."""
        future, done = asyncio.run_coroutine_threadsafe(coroutine, self._loop), trio.Event()
        future.add_done_callback(_setter(done))
        try:
            await done.wait()
        finally:
            future.cancel()
        return future.result()

    def call_soon(self, action: Callable[[], object]) -> None:
        self._loop.call_soon_threadsafe(action)


@asynccontextmanager
async def open_bridge() -> AsyncIterator[Bridge]:
    """Leaving the block cancels the loop's tasks, and gives them a moment to tidy up."""
    runner = asyncio.Runner(loop_factory=asyncio.SelectorEventLoop)
    loop, ended = runner.get_loop(), trio.Event()
    loop.set_default_executor(_Abandonable())
    loop.set_exception_handler(lambda *_: None)  # Whatever matters is raised from `run`.

    def serve() -> None:
        with runner:
            loop.run_forever()

    trio.lowlevel.start_thread_soon(serve, _setter(ended), name="asyncio")
    try:
        yield Bridge(loop)
    finally:
        loop.call_soon_threadsafe(loop.stop)
        with trio.move_on_after(SECONDS_TO_END, shield=True):
            await ended.wait()


def _setter(event: trio.Event) -> Callable[[object], None]:
    """A callback that sets the event from any thread."""
    token = trio.lowlevel.current_trio_token()

    def set_event(_: object) -> None:
        with suppress(trio.RunFinishedError):
            token.run_sync_soon(event.set)

    return set_event


class _Abandonable(ThreadPoolExecutor):
    """Python waits at exit for a pool's threads, so a `connect` that hangs in one would hold up Ctrl-C."""

    def submit(self, action: Callable[..., Result], /, *arguments: Any, **keywords: Any) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_running_or_notify_cancel()

        def work() -> None:
            try:
                future.set_result(action(*arguments, **keywords))
            except Exception as error:
                future.set_exception(error)

        Thread(target=work, daemon=True).start()
        return future
