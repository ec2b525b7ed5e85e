"""The socket options that make a UDP link a multicast one, in IPv4 or IPv6."""

import socket
import struct
from dataclasses import dataclass
from ipaddress import ip_address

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

    def join(self, endpoint: socket.socket) -> None:
        endpoint.setsockopt(
            socket.SOL_SOCKET, socket.SO_REUSEADDR, 1
        )  # Receivers on one host share the port.
        if endpoint.family == socket.AF_INET6:
            request = ip_address(self.host).packed + struct.pack("I", self.index)
            endpoint.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP, request)
        else:
            endpoint.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, self._ipv4_request())

    def aim(self, endpoint: trio.socket.SocketType) -> None:
        if endpoint.family == socket.AF_INET6:
            endpoint.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, self.hops)
            if self.index:
                endpoint.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_IF, self.index)
        else:
            endpoint.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, self.hops)
            if self.index:
                endpoint.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, self._ipv4_request())

    def _ipv4_request(self) -> bytes:
        """A `struct ip_mreqn`: the group, any local address, and the interface."""
        return struct.pack("4s4xi", ip_address(self.host).packed, self.index)
