"""KISS frames over a serial port, through pyserial."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from os import strerror
from typing import Any

import trio

from layercast.core.channel import Frame
from layercast.core.errors import LinkError, unknown_name
from layercast.core.extras import import_extra
from layercast.links.address import Address
from layercast.links.contract import Inlet, Outlet, UnusableLinkError, failing_as
from layercast.links.framing import LAST_PORT, KissFraming
from layercast.links.streams import StreamInlet, blocking

FORM = "a serial link is serial://DEVICE?baud=N, such as serial:///dev/ttyUSB0?baud=9600"
FLOW_CONTROLS = ("none", "rtscts")  # XON and XOFF would eat bytes that KISS does not escape.
USUAL_BAUD, MOST_BAUD = 9600, 100_000_000
DATA_SHARE = 0.8
"""Of the bits on the wire, where each byte has a start and a stop bit."""

POLL = 0.05
"""Seconds for which a thread waits for bytes, so that none is still reading when the port closes."""


class SerialLink:
    """`serial://DEVICE?baud=N&flow=rtscts&port=N`, with eight data bits, no parity and one stop bit."""

    live = True

    def __init__(self, name: str) -> None:
        address = Address(name, FORM, ["baud", "flow", "port"])
        if not address.place:
            raise address.malformed()
        self._name, self._device = name, address.place
        self._baud = address.number("baud", USUAL_BAUD, 1, MOST_BAUD)
        self._radio_port = address.number("port", 0, 0, LAST_PORT)
        self._flow = address.options.get("flow", "none")
        if self._flow not in FLOW_CONTROLS:
            raise unknown_name("flow control", self._flow, FLOW_CONTROLS)
        self._serial = import_extra("serial", "serial", "a serial link")
        self.safe_rate = DATA_SHARE * self._baud

    @asynccontextmanager
    async def inlet(self) -> AsyncIterator[Inlet]:
        with self._open() as port:
            yield StreamInlet(self._name, partial(_read, port), KissFraming())

    @asynccontextmanager
    async def outlet(self) -> AsyncIterator[Outlet]:
        with self._open() as port:
            try:
                yield _SerialOutlet(self._name, port, KissFraming(self._radio_port))
                with failing_as(LinkError, f"write {self._name}"):
                    while port.out_waiting:
                        await trio.sleep(POLL)
            except BaseException:
                port.cancel_write()
                with suppress(OSError):
                    if port.out_waiting:  # Or closing would wait until it has all gone.
                        port.reset_output_buffer()
                raise

    @contextmanager
    def _open(self) -> Iterator[Any]:
        try:
            port = self._serial.Serial(self._device, self._baud, rtscts=self._flow == "rtscts", timeout=POLL)
        except (OSError, ValueError) as error:
            number = getattr(error, "errno", None)
            cause = (
                strerror(number).lower() if number else f"it is no serial port that runs at {self._baud} baud"
            )
            raise UnusableLinkError(f"cannot open {self._device}: {cause}") from error
        with port:
            yield port


async def _read(port: Any) -> bytes:
    chunk = b""
    while not chunk:
        chunk = await trio.to_thread.run_sync(lambda: port.read(max(port.in_waiting, 1)))
    return chunk


@dataclass(frozen=True)
class _SerialOutlet:
    name: str
    port: Any
    framing: KissFraming

    async def send(self, frame: Frame) -> None:
        with failing_as(LinkError, f"write {self.name}"):
            await blocking(partial(self.port.write, self.framing.wrap(frame)))
