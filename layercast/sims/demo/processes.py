"""Sender, channel and receiver as three `layercast` commands on loopback. None outlives its parent."""

import json
import os
import subprocess
import sys
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any, Literal

import trio

from layercast.core.errors import Error

ANY_PORT = "udp://127.0.0.1:0"
READY = "ready: listening on "
SECONDS_TO_END = 2

LinkName = Literal["udp", "mqtt"]

OnLine = Callable[[str, str], None]
"""Takes a command's name and a line of its messages."""


async def run_processes(
    link: LinkName,
    send: Sequence[str],
    channel: str,
    seed: int,
    is_expected: bool,
    output: Path,
    capture: Path,
    on_line: OnLine,
    meanwhile: Callable[[], None],
) -> dict[str, Any]:
    """Run the commands, joined by this link. Gives each one's report under its name.

    `send` holds the sender's arguments, and `meanwhile` runs in a thread while it is at work. If the channel
    `is_expected` by the sender, the receiver need compile only for that.
    """
    model = [f"--model={channel}", f"--seed={seed}"]
    receive = [f"--output={output}", f"--record={capture}", *[f"--expect={channel}"] * is_expected]
    async with (
        _listening_places(link) as (sent, heard),
        _started("receive", ["--from", heard, *receive], on_line) as receiver,
    ):
        onward = ["--from", sent, "--to", await receiver.address()]
        async with _started("channel", [*onward, *model], on_line) as relay:
            async with _started("send", ["--to", await relay.address(), *send], on_line) as sender:
                await trio.to_thread.run_sync(meanwhile, abandon_on_cancel=True)
                reports = {"send": await sender.report()}
            reports["channel"] = await relay.stop()
        reports["receive"] = await receiver.stop()
    return reports


@asynccontextmanager
async def _listening_places(link: LinkName) -> AsyncIterator[tuple[str, str]]:
    """The channel's and the receiver's."""
    if link == "udp":
        yield ANY_PORT, ANY_PORT
        return
    from layercast.sims.demo.broker import running_broker  # It loads asyncio.

    async with running_broker() as broker:
        yield f"{broker}/sent", f"{broker}/heard"


class _Child:
    def __init__(self, name: str, process: trio.Process) -> None:
        self._name, self._process = name, process
        self._address: str | None = None
        self._settled, self._silent = trio.Event(), trio.Event()

    async def follow(self, on_line: OnLine) -> None:
        assert self._process.stderr is not None
        unfinished = b""
        async for chunk in self._process.stderr:
            *lines, unfinished = (unfinished + chunk).split(b"\n")
            for line in (line.decode(errors="replace").rstrip() for line in lines):
                on_line(self._name, line)
                if line.startswith(READY):
                    self._address = line.removeprefix(READY)
                    self._settled.set()
        self._settled.set()
        self._silent.set()

    async def address(self) -> str:
        await self._settled.wait()
        if self._address is None:
            raise Error(f"`layercast {self._name}` ended before it was ready")
        return self._address

    async def report(self) -> dict[str, Any]:
        """Wait for the command to end, and give what it printed for `--json`."""
        assert self._process.stdout is not None
        printed = b"".join([chunk async for chunk in self._process.stdout])
        await self._silent.wait()
        status = await self._process.wait()
        report: dict[str, Any] = json.loads(printed or "{}")
        if status != 0:
            raise Error(f"`layercast {self._name}` failed: {report.get('error', f'status {status}')}")
        return report

    async def stop(self) -> dict[str, Any]:
        await self._ask_to_stop()
        return await self.report()

    async def end(self) -> None:
        """One that is listening gets a moment to save what it has. Any other has nothing to lose."""
        with trio.CancelScope(shield=True):
            with trio.move_on_after(0 if self._address is None else SECONDS_TO_END):
                await self._ask_to_stop()
                await self._process.wait()
            self._process.kill()
            await self._process.wait()

    async def _ask_to_stop(self) -> None:
        assert self._process.stdin is not None
        await self._process.stdin.aclose()


@asynccontextmanager
async def _started(name: str, arguments: Sequence[str], on_line: OnLine) -> AsyncIterator[_Child]:
    # -P keeps the user's own modules in this folder from hiding those that we import.
    command = [sys.executable, "-P", "-m", "layercast", name, "--json", "--supervised", *arguments]
    pipe = subprocess.PIPE
    # A key would change the packets, and then they would not be those that the rivals are measured against.
    environment = {name: value for name, value in os.environ.items() if name != "LAYERCAST_KEY"}
    process = await trio.lowlevel.open_process(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)
    child = _Child(name, process)
    try:
        async with trio.open_nursery() as nursery:
            nursery.start_soon(child.follow, on_line)
            yield child
    finally:
        await child.end()
