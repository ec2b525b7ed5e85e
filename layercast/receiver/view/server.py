"""Hypercorn, on a trio loop and a thread of its own.

Hypercorn cannot be cancelled while it writes to a browser that has stopped reading. On the process's own
loop, that would hold up Ctrl-C for ever; a thread can be left behind.
"""

import socket
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from threading import Event, Thread
from typing import TYPE_CHECKING

import trio

from layercast.receiver.view.address import Address
from layercast.receiver.view.board import Board

if TYPE_CHECKING:
    from layercast.receiver.view.routes import Action

SECONDS_TO_END = 0.2


@contextmanager
def serving(board: Board, address: Address, actions: "Mapping[str, Action] | None" = None) -> Iterator[str]:
    """Serve the page, and give its URL. Each action answers a POST to its name."""
    listener, stop = address.listen(), Event()
    bound = address._replace(port=listener.getsockname()[1])
    arguments = _serve, board, address.host, actions or {}, listener, stop
    thread = Thread(target=trio.run, args=arguments, name="page", daemon=True)
    thread.start()
    try:
        yield bound.url
    finally:
        stop.set()
        thread.join(SECONDS_TO_END)


async def _serve(
    board: Board, host: str, actions: "Mapping[str, Action]", listener: socket.socket, stop: Event
) -> None:
    # Loaded here, so that the process does not wait for them. Early visitors queue at the socket.
    from hypercorn.config import Config
    from hypercorn.trio import serve

    from layercast.receiver.view.routes import make_app

    async def stopped() -> None:
        await trio.to_thread.run_sync(stop.wait, abandon_on_cancel=True)

    config = Config.from_mapping(bind=[f"fd://{listener.detach()}"], graceful_timeout=0, loglevel="ERROR")
    await serve(make_app(board, host, actions), config, shutdown_trigger=stopped)  # type: ignore[arg-type]
