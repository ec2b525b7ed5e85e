"""One frame in each UDP datagram."""

import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import trio

from layercast.core.channel import Frame
from layercast.core.errors import LinkError
from layercast.links.contract import Inlet, Outlet, UnusableLinkError, failing_as
from layercast.links.envelope import from_bytes, to_bytes

LOOPBACK = "127.0.0.1"
LARGEST_DATAGRAM = 65_535
LARGEST_BATCH = 256
RECEIVE_BUFFER = 1 << 22


class UdpLink:
    """`udp://HOST:PORT`. No host means loopback, and an inlet on port 0 takes any free port."""

    live = True
    safe_rate = 2_000_000.0  # Nothing tells a sender that the receiver's buffer is full.

    def __init__(self, name: str) -> None:
        try:
            url = urlsplit(name)
            port = None if url.path.strip("/") or url.query or url.username else url.port
        except ValueError:
            port = None
        if port is None:
            raise UnusableLinkError(f"a UDP link is udp://HOST:PORT, with a port up to 65535, not {name!r}")
        self._name, self._host, self._port = name, url.hostname or LOOPBACK, port

    @asynccontextmanager
    async def inlet(self) -> AsyncIterator[Inlet]:
        action = f"listen on {self._name}"
        endpoint, address = await self._open(action)
        with endpoint:
            with suppress(OSError):  # Some systems refuse a large buffer where others trim it.
                endpoint.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
            with failing_as(UnusableLinkError, action):
                endpoint.bind(address)
            endpoint.setblocking(False)
            yield _UdpInlet(endpoint)

    @asynccontextmanager
    async def outlet(self) -> AsyncIterator[Outlet]:
        if self._port == 0:
            raise UnusableLinkError(
                f"cannot send to {self._name}: name the port that the receiver listens on"
            )
        endpoint, address = await self._open(f"send to {self._name}")
        with trio.socket.from_stdlib_socket(endpoint) as sending:
            yield _UdpOutlet(self._name, sending, address)

    async def _open(self, action: str) -> tuple[socket.socket, Any]:
        with failing_as(UnusableLinkError, action):
            found = await trio.socket.getaddrinfo(self._host, self._port, type=socket.SOCK_DGRAM)
            # IPv4 first, so that both ends take `localhost` for the same address.
            family, kind, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
            return socket.socket(family, kind), address


@dataclass(frozen=True)
class _UdpInlet:
    endpoint: socket.socket

    @property
    def address(self) -> str:
        host, port = self.endpoint.getsockname()[:2]
        return f"udp://[{host}]:{port}" if ":" in host else f"udp://{host}:{port}"

    async def receive(self) -> list[Frame]:
        frames: list[Frame] = []
        while not frames:
            await trio.lowlevel.wait_readable(self.endpoint)
            # Many datagrams for each trip through the scheduler, which costs more than reading one.
            with failing_as(LinkError, "receive over UDP"), suppress(BlockingIOError):
                while len(frames) < LARGEST_BATCH:
                    frames.append(from_bytes(self.endpoint.recv(LARGEST_DATAGRAM)))
        return frames


@dataclass(frozen=True)
class _UdpOutlet:
    name: str
    endpoint: trio.socket.SocketType
    address: Any

    async def send(self, frame: Frame) -> None:
        with failing_as(LinkError, f"send to {self.name}"):
            await self.endpoint.sendto(to_bytes(frame), self.address)
