"""An MQTT broker of the demo's own: amqtt, on a free loopback port."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from types import ModuleType

from layercast.core.extras import import_extra
from layercast.links.address import LOOPBACK
from layercast.links.bridge import open_bridge

# amqtt cannot tell which free port it took, so it is handed the connections of a server of ours.
CONFIGURATION = {
    "listeners": {"default": {"type": "external"}},
    "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
}


def import_broker() -> ModuleType:
    return import_extra("amqtt.broker", "broker", "the demo's MQTT broker")


@asynccontextmanager
async def running_broker() -> AsyncIterator[str]:
    """Gives `mqtt://127.0.0.1:PORT`, to which a link adds its topic."""
    amqtt = import_broker()
    for name in "amqtt", "transitions":  # They report every client that leaves.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    async with open_bridge() as bridge:
        server = await bridge.run(_start(amqtt))
        try:
            yield f"mqtt://{LOOPBACK}:{server.sockets[0].getsockname()[1]}"
        finally:
            bridge.call_soon(server.close)


async def _start(amqtt: ModuleType) -> asyncio.Server:
    broker = amqtt.Broker(dict(CONFIGURATION))
    await broker.start()
    return await asyncio.start_server(partial(broker.stream_connected, listener_name="default"), LOOPBACK, 0)
