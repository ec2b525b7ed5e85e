"""The two ends of an MQTT link, in asyncio. Each holds a bounded number of messages."""

import asyncio
from collections import deque
from itertools import count
from math import inf

from aiomqtt import Client, MqttError

from layercast.core.errors import LinkError
from layercast.links.mqtt.connection import LONGEST_PAUSE, Connection
from layercast.links.mqtt.settings import Settings

LARGEST_BATCH = 256
WINDOW = 20
"""Messages that may await the broker's word at once. Brokers commonly allow this many."""

PATIENCE = 60.0
"""Seconds for which a sender waits for a broker that takes nothing."""

HEAD_START = 1.5 * LONGEST_PAUSE
"""A broker that has restarted knows no subscribers, so a sender leaves them this long to come back."""

REFUSED = 0x80


class Subscriber(Connection):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._batch: list[bytes] = []
        self._taken = asyncio.Event()

    async def take(self) -> list[bytes]:
        await self.until(lambda: self._batch)
        batch, self._batch = self._batch, []
        self._taken.set()
        return batch

    async def prepare(self, client: Client) -> None:
        (granted,) = await client.subscribe(self.settings.topic, self.settings.qos)
        if granted == REFUSED:
            raise MqttError("the broker refused the subscription")

    async def serve(self, client: Client) -> None:
        async for message in client.messages:
            self._batch.append(bytes(message.payload))
            self.notify()
            if len(self._batch) >= LARGEST_BATCH:
                self._taken.clear()
                await self._taken.wait()


class Publisher(Connection):
    """Holds a message until the broker has it (at QoS 0, the socket), and resends it on reconnecting."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._held: dict[int, bytes] = {}
        self._numbers = count()
        self._unsent: deque[int] = deque()
        self._added = asyncio.Event()

    async def put(self, payload: bytes) -> None:
        await self._hold_at_most(WINDOW - 1)
        self._held[number := next(self._numbers)] = payload
        self._unsent.append(number)
        self._added.set()

    async def flush(self) -> None:
        await self._hold_at_most(0)

    async def serve(self, client: Client) -> None:
        if self.losses:
            await asyncio.sleep(HEAD_START)
        self._unsent = deque(self._held)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(_watch(client))
            while True:
                while self._unsent:
                    tasks.create_task(self._publish(client, self._unsent.popleft()))
                self._added.clear()
                await self._added.wait()

    async def _publish(self, client: Client, number: int) -> None:
        await client.publish(self.settings.topic, self._held[number], self.settings.qos, timeout=inf)
        del self._held[number]
        self.notify()

    async def _hold_at_most(self, most: int) -> None:
        while (held := len(self._held)) > most:
            try:
                async with asyncio.timeout(PATIENCE):
                    await self.until(lambda: len(self._held) < held)
            except TimeoutError:
                cause = f"the broker has taken nothing for {PATIENCE:g} seconds"
                raise LinkError(f"cannot send to {self.settings.name}: {cause}") from None


async def _watch(client: Client) -> None:
    """Reading is how aiomqtt tells of a lost connection at once."""
    async for _ in client.messages:
        pass
