"""How packets travel. A new kind of link is one module and one row of SCHEMES."""

from collections.abc import Callable

from layercast.core.errors import unknown_name
from layercast.links.contract import Inlet, Link, Outlet
from layercast.links.file import FileLink
from layercast.links.framing import Framing, KissFraming, RawFraming, split_capture
from layercast.links.kiss import KissLink
from layercast.links.merge import listening
from layercast.links.mqtt import MqttLink
from layercast.links.serial import SerialLink
from layercast.links.udp import UdpLink

__all__ = [
    "FileLink",
    "Framing",
    "Inlet",
    "KissFraming",
    "Link",
    "Outlet",
    "RawFraming",
    "listening",
    "parse_link",
    "split_capture",
]

SCHEMES: dict[str, Callable[[str], Link]] = {
    "udp": UdpLink,
    "mqtt": MqttLink,
    "mqtts": MqttLink,
    "kiss": KissLink,
    "serial": SerialLink,
}


def parse_link(name: str, framing: Callable[[], Framing] = KissFraming, *, append: bool = False) -> Link:
    """The link for a URL, a path or `-`. `framing` and `append` concern files and pipes only."""
    scheme, is_url, _ = name.partition("://")
    if not is_url:
        return FileLink(name, framing, append=append)
    if scheme.lower() not in SCHEMES:
        raise unknown_name(
            "kind of link", f"{scheme}://", [*(f"{known}://" for known in SCHEMES), "a path", "-"]
        )
    return SCHEMES[scheme.lower()](name)
