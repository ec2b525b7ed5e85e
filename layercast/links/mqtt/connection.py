"""A connection to a broker that comes back whenever it is lost. All of this runs in asyncio."""

import asyncio
import logging
import re
import secrets
import socket
from abc import ABC, abstractmethod
from collections.abc import Callable

from aiomqtt import Client, Message, MqttCodeError, MqttError

from layercast.links.contract import UnusableLinkError
from layercast.links.mqtt.settings import PASSWORD_VARIABLE, Settings

KEEPALIVE = 30
FIRST_PAUSE, LONGEST_PAUSE = 0.1, 1.0
"""Seconds between attempts to reconnect."""

QUEUED_BYTES = 1 << 24
MESSAGE_OVERHEAD = 512
"""Roughly the bytes that Python spends on holding a message, so that empty ones count too."""

BAD_LOGIN, NOT_AUTHORISED = 134, 135

_log = logging.getLogger(__name__)
_unheard = logging.Logger("aiomqtt", logging.CRITICAL)  # Its failures reach us as exceptions.


class Connection(ABC):
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.losses = 0
        # A broker throws out a client whose id another takes. It must accept ids of 23 letters and digits.
        self._identifier = f"layercast{secrets.token_hex(7)}"
        self._ready = False
        self._changed = asyncio.Event()

    async def prepare(self, client: Client) -> None:  # noqa: B027
        """What must be done on each new connection before it counts as ready."""

    @abstractmethod
    async def serve(self, client: Client) -> None:
        """Work until the connection is lost, which raises MqttError."""

    async def open(self) -> None:
        """The first attempt must succeed: a wrong name or password would never mend."""
        self._task = asyncio.create_task(self._stay_connected())
        self._task.add_done_callback(lambda _: self.notify())
        await self.until(lambda: self._ready)

    def notify(self) -> None:
        self._changed.set()

    async def until(self, condition: Callable[[], object]) -> None:
        """Wait for something that is followed by `notify`, unless the connection fails for good."""
        while not condition():
            if self._task.done():
                self._task.result()
            self._changed.clear()
            await self._changed.wait()

    async def _stay_connected(self) -> None:
        pause = FIRST_PAUSE
        while True:
            try:
                async with self._client() as client:
                    await self.prepare(client)
                    if self._ready:
                        _log.warning(f"connected to {self.settings.name} again")
                    self._ready, pause = True, FIRST_PAUSE
                    self.notify()
                    await self.serve(client)
            except* (MqttError, UnicodeError) as errors:
                if not self._ready:
                    cause = self._explain(errors.exceptions[0])
                    raise UnusableLinkError(f"cannot connect to {self.settings.name}: {cause}") from None
                _log.warning(f"lost {self.settings.name}: reconnecting; packets may be lost meanwhile")
            self.losses += 1
            await asyncio.sleep(pause)
            pause = min(2 * pause, LONGEST_PAUSE)

    def _client(self) -> Client:
        return Client(
            self.settings.host,
            self.settings.port,
            username=self.settings.user,
            password=self.settings.password,
            identifier=self._identifier,
            tls_context=self.settings.tls,
            keepalive=KEEPALIVE,
            queue_type=Backlog,
            logger=_unheard,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )

    def _explain(self, error: BaseException) -> str:
        if isinstance(error, MqttCodeError) and error.rc in (BAD_LOGIN, NOT_AUTHORISED):
            return f"the broker refused the login; it takes USER@ in the link, and {PASSWORD_VARIABLE}"
        text = re.sub(r"^\[.*?\] | \(_ssl\.c:\d+\)", "", str(error))
        return text[:1].lower() + text[1:]


class Backlog(asyncio.Queue[Message]):
    """Messages that wait to be read. Past QUEUED_BYTES new ones are dropped, as on any other full link."""

    _bytes = 0

    def put_nowait(self, message: Message) -> None:
        if self._bytes + _cost(message) > QUEUED_BYTES:
            _log.warning("MQTT messages come faster than they can be used, so some are dropped")
            return
        self._bytes += _cost(message)
        super().put_nowait(message)

    def get_nowait(self) -> Message:
        message = super().get_nowait()
        self._bytes -= _cost(message)
        return message


def _cost(message: Message) -> int:
    return len(message.payload) + len(message.topic.value) + MESSAGE_OVERHEAD
