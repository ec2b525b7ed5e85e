"""The trio side of an MQTT link."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from layercast.core.channel import Frame
from layercast.links.bridge import Bridge, open_bridge
from layercast.links.contract import NETWORK_RATE, Inlet, Outlet, UnusableLinkError
from layercast.links.envelope import from_bytes, to_bytes
from layercast.links.mqtt.settings import Settings

if TYPE_CHECKING:
    from layercast.links.mqtt.sessions import Publisher, Subscriber


class MqttLink:
    """`mqtt://USER@HOST:PORT/TOPIC?qos=1`, or `mqtts://` for TLS. Both ends outlast a broker's restart."""

    live = True
    safe_rate = NETWORK_RATE

    def __init__(self, name: str) -> None:
        self._settings = Settings.parse(name)

    @asynccontextmanager
    async def inlet(self) -> AsyncIterator[Inlet]:
        from layercast.links.mqtt.sessions import Subscriber

        subscriber = Subscriber(self._settings)
        async with open_bridge() as bridge:
            await bridge.run(subscriber.open())
            yield _MqttInlet(self._settings.name, bridge, subscriber)

    @asynccontextmanager
    async def outlet(self) -> AsyncIterator[Outlet]:
        from layercast.links.mqtt.sessions import Publisher

        if self._settings.has_wildcard:
            raise UnusableLinkError(f"cannot send to {self._settings.name}: + and # are for receiving")
        publisher = Publisher(self._settings)
        async with open_bridge() as bridge:
            await bridge.run(publisher.open())
            yield _MqttOutlet(bridge, publisher)
            await bridge.run(publisher.flush())


@dataclass(frozen=True)
class _MqttInlet:
    address: str
    bridge: Bridge
    subscriber: "Subscriber"

    async def receive(self) -> list[Frame]:
        return [from_bytes(payload) for payload in await self.bridge.run(self.subscriber.take())]


@dataclass(frozen=True)
class _MqttOutlet:
    bridge: Bridge
    publisher: "Publisher"

    async def send(self, frame: Frame) -> None:
        await self.bridge.run(self.publisher.put(to_bytes(frame)))
