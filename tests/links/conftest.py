"""Stand-ins for the far side of each link, all on this machine."""

import os
from contextlib import suppress

import pytest
import trio
from trio.lowlevel import FdStream


class Tnc:
    """A KISS server. What one client sends, all the others hear."""

    def __init__(self):
        self.clients = []

    async def serve(self, stream):
        self.clients.append(stream)
        with suppress(trio.BrokenResourceError, trio.ClosedResourceError):
            async for chunk in stream:
                for other in [client for client in self.clients if client is not stream]:
                    await other.send_all(chunk)
        self.clients.remove(stream)


@pytest.fixture
async def tnc(nursery):
    server = Tnc()
    listeners = await trio.open_tcp_listeners(0, host="127.0.0.1")
    await nursery.start(trio.serve_listeners, server.serve, listeners)
    server.name = f"kiss://127.0.0.1:{listeners[0].socket.getsockname()[1]}"
    return server


@pytest.fixture
async def terminal():
    """Makes a pseudo-terminal, and gives the name of its link with the stream at its far end."""
    streams, devices = [], []

    def make():
        far, device = os.openpty()
        streams.append(FdStream(far))
        devices.append(device)  # Held open, or the far end would fail before the link opens it.
        return f"serial://{os.ttyname(device)}?baud=115200", streams[-1]

    yield make
    for stream in streams:
        stream.close()
    for device in devices:
        os.close(device)
