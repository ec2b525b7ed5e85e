"""What the links that are a stream of bytes have in common."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TypeVar

import trio

from layercast.core.channel import Frame
from layercast.core.errors import LinkError
from layercast.links.contract import failing_as
from layercast.links.framing import Framing

Result = TypeVar("Result")


@dataclass(frozen=True)
class StreamInlet:
    address: str
    read: Callable[[], Awaitable[bytes | bytearray]]
    """Waits for some bytes, and gives none at the end."""

    framing: Framing

    async def receive(self) -> list[Frame]:
        while True:
            with failing_as(LinkError, f"read {self.address}"):
                chunk = bytes(await self.read())
            if (frames := self.framing.split(chunk)) or not chunk:
                return frames


async def blocking(action: Callable[[], Result]) -> Result:
    """A pipe or a device may block for ever, so Ctrl-C must be able to leave the thread behind."""
    return await trio.to_thread.run_sync(action, abandon_on_cancel=True)
