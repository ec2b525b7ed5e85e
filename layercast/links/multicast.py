"""The socket options that make a UDP link a multicast one, in IPv4 or IPv6."""

import socket
import struct
from dataclasses import dataclass
from ipaddress import ip_address
from sys import platform
from typing import Any

import trio

from layercast.links.contract import UnusableLinkError


def is_group(host: str) -> bool:
    try:
        return ip_address(host).is_multicast
    except ValueError:
        return False


@dataclass(frozen=True)
class Group:
    host: str
    interface: str | None
    """None leaves the choice to the routing table."""

    hops: int

    @property
    def index(self) -> int:
        try:
            return 0 if self.interface is None else socket.if_nametoindex(self.interface)
        except (OSError, ValueError):
            known = ", ".join(name for _, name in socket.if_nameindex())
            raise UnusableLinkError(
                f"there is no interface {self.interface!r}: choose from {known}"
            ) from None

    def listen(self, endpoint: socket.socket, address: Any) -> None:
        # Receivers on one host share the port.
        endpoint.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if endpoint.family == socket.AF_INET6:
            request = ip_address(self.host).packed + struct.pack("I", self.index)
            endpoint.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP, request)
        else:
            request = ip_address(self.host).packed + self._ipv4_interface()
            endpoint.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        # Windows binds to no group's address, and gives a socket only the groups that it has joined.
        endpoint.bind(("", address[1]) if platform == "win32" else address)

    def aim(self, endpoint: trio.socket.SocketType) -> None:
        if endpoint.family == socket.AF_INET6:
            endpoint.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, self.hops)
            if self.index:
                endpoint.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_IF, self.index)
        else:
            endpoint.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, self.hops)
            if self.index:
                request = bytes(4 if platform == "linux" else 0) + self._ipv4_interface()
                endpoint.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, request)

    def _ipv4_interface(self) -> bytes:
        """Linux takes the end of a `struct ip_mreqn`. macOS and Windows take an index as 0.0.0.INDEX."""
        return struct.pack("4xi" if platform == "linux" else "!I", self.index)
