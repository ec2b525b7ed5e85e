"""One frame in each UDP datagram."""

import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any

import trio

from layercast.core.channel import Frame
from layercast.core.errors import LinkError
from layercast.links.address import Address, host_and_port
from layercast.links.contract import NETWORK_RATE, Inlet, Outlet, UnusableLinkError, failing_as
from layercast.links.envelope import from_bytes, to_bytes
from layercast.links.multicast import Group, is_group

FORM = "a UDP link is udp://HOST:PORT, with a port up to 65535"
LARGEST_DATAGRAM = 65_535
LARGEST_BATCH = 256
RECEIVE_BUFFER = 1 << 22


class UdpLink:
    """`udp://HOST:PORT`, and for a multicast group `?interface=NAME&ttl=N`.

    No host means loopback, and an inlet on port 0 takes any free port.
    """

    live = True
    safe_rate = NETWORK_RATE

    def __init__(self, name: str) -> None:
        address = Address(name, FORM, ["interface", "ttl"])
        self._name, (self._host, self._port) = name, address.network()
        self._group = None
        if is_group(self._host):
            group, _, zone = self._host.partition("%")
            self._group = Group(
                group, address.options.get("interface", zone or None), address.number("ttl", 1, 0, 255)
            )
        elif address.options:
            raise UnusableLinkError(
                f"{min(address.options)}= is for a multicast group, which {self._host} is not"
            )

    @asynccontextmanager
    async def inlet(self) -> AsyncIterator[Inlet]:
        action = f"listen on {self._name}"
        endpoint, address = await self._open(action)
        with endpoint:
            with suppress(OSError):  # Some systems refuse a large buffer where others trim it.
                endpoint.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
            with failing_as(UnusableLinkError, action):
                if self._group is None:
                    endpoint.bind(address)
                else:
                    self._group.listen(endpoint, address)
            endpoint.setblocking(False)
            host = self._host if "%" in self._host else address[0]  # That leaves out a zone.
            options = "".join(self._name.partition("?")[1:])
            yield _UdpInlet(f"udp://{host_and_port(host, endpoint.getsockname()[1])}{options}", endpoint)

    @asynccontextmanager
    async def outlet(self) -> AsyncIterator[Outlet]:
        if self._port == 0:
            raise UnusableLinkError(
                f"cannot send to {self._name}: name the port that the receiver listens on"
            )
        endpoint, address = await self._open(f"send to {self._name}")
        with trio.socket.from_stdlib_socket(endpoint) as sending:
            # On macOS no datagram may be larger than this buffer, which starts at 9,216 bytes.
            if sending.getsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF) < LARGEST_DATAGRAM:
                sending.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, LARGEST_DATAGRAM)
            if self._group is not None:
                with failing_as(UnusableLinkError, f"send to {self._name}"):
                    self._group.aim(sending)
            yield _UdpOutlet(self._name, sending, address)

    async def _open(self, action: str) -> tuple[socket.socket, Any]:
        with failing_as(UnusableLinkError, action):
            found = await trio.socket.getaddrinfo(self._host, self._port, type=socket.SOCK_DGRAM)
            # IPv4 first, so that both ends take `localhost` for the same address.
            family, kind, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
            if self._group is not None and family == socket.AF_INET6:
                return socket.socket(family, kind), (*address[:3], self._group.index)
            return socket.socket(family, kind), address


@dataclass(frozen=True)
class _UdpInlet:
    address: str
    endpoint: socket.socket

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
