"""KISS frames to and from a TNC or a software modem that listens on TCP."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from os import strerror

import trio

from layercast.core.channel import Frame
from layercast.core.errors import LinkError
from layercast.links.address import Address
from layercast.links.contract import NETWORK_RATE, Inlet, Outlet, UnusableLinkError, failing_as
from layercast.links.framing import LAST_PORT, KissFraming
from layercast.links.streams import StreamInlet

FORM = "a KISS link is kiss://HOST:PORT, with a port up to 65535"
SECONDS_TO_CONNECT = 10
SECONDS_TO_CLOSE = 2


class KissLink:
    """`kiss://HOST:PORT?port=N`. Both ends are clients, and an inlet ends when the TNC hangs up."""

    live = True
    safe_rate = NETWORK_RATE

    def __init__(self, name: str) -> None:
        address = Address(name, FORM, ["port"])
        self._name, (self._host, self._port) = name, address.network()
        self._radio_port = address.number("port", 0, 0, LAST_PORT)

    @asynccontextmanager
    async def inlet(self) -> AsyncIterator[Inlet]:
        async with await self._connect() as stream:
            yield StreamInlet(self._name, stream.receive_some, KissFraming())

    @asynccontextmanager
    async def outlet(self) -> AsyncIterator[Outlet]:
        async with await self._connect() as stream:
            outlet = _KissOutlet(self._name, stream, KissFraming(self._radio_port))
            yield outlet
            await outlet.flush()

    async def _connect(self) -> trio.SocketStream:
        with failing_as(UnusableLinkError, f"connect to {self._name}"):
            with trio.move_on_after(SECONDS_TO_CONNECT):
                try:
                    return await trio.open_tcp_stream(self._host, self._port)
                except OSError as error:  # It only says that all attempts failed. The first one says why.
                    first = getattr(error.__cause__, "exceptions", [error.__cause__])[0]
                    raise (OSError(strerror(first.errno)) if first else error) from None
            raise TimeoutError("no answer")


@dataclass(frozen=True)
class _KissOutlet:
    """A TNC tells every client what it hears. That is read and dropped, or the TNC would stall."""

    name: str
    stream: trio.SocketStream
    framing: KissFraming

    async def send(self, frame: Frame) -> None:
        with failing_as(LinkError, f"send to {self.name}"):
            while self.stream.socket.is_readable():
                if not await self.stream.receive_some():
                    raise ConnectionError("the other end hung up")
            await self.stream.send_all(self.framing.wrap(frame))

    async def flush(self) -> None:
        """Closing with bytes unread would reset the connection, and lose the frames still on their way."""
        with suppress(trio.BrokenResourceError), trio.move_on_after(SECONDS_TO_CLOSE):
            await self.stream.send_eof()
            while await self.stream.receive_some():
                pass
