"""Capture files, named pipes, and `-` for standard input or output."""

import os
import stat
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, asynccontextmanager
from dataclasses import dataclass
from functools import partial
from io import FileIO
from pathlib import Path

import trio

from layercast.core.channel import Frame
from layercast.core.errors import LinkError
from layercast.core.files import is_special, replacing
from layercast.links.contract import Inlet, Outlet, UnusableLinkError, failing_as
from layercast.links.framing import Framing, KissFraming
from layercast.links.streams import StreamInlet, blocking

STANDARD = "-"
STANDARD_INPUT, STANDARD_OUTPUT = 0, 1
CHUNK_SIZE = 1 << 16


@dataclass(frozen=True)
class FileLink:
    """A capture appears whole when its outlet closes; a pipe gets each frame as it is sent."""

    name: str
    framing: Callable[[], Framing] = KissFraming
    append: bool = False
    safe_rate: None = None

    @property
    def live(self) -> bool:
        return self.name == STANDARD or is_special(Path(self.name))

    @asynccontextmanager
    async def inlet(self) -> AsyncIterator[Inlet]:
        with await self._open("r", STANDARD_INPUT) as file:
            read = partial(os.read, file.fileno(), CHUNK_SIZE)
            yield StreamInlet(self.name, partial(blocking, read), self.framing())

    @asynccontextmanager
    async def outlet(self) -> AsyncIterator[Outlet]:
        with failing_as(LinkError, f"write {self.name}"), ExitStack() as stack:
            if self.live:
                descriptor = stack.enter_context(await self._open("w", STANDARD_OUTPUT)).fileno()
            else:
                descriptor = stack.enter_context(replacing(self.name)).fileno()
                if self.append and Path(self.name).exists():
                    _write_all(descriptor, Path(self.name).read_bytes())
            yield _FileOutlet(self.name, descriptor, self.framing())

    async def _open(self, mode: str, standard: int) -> FileIO:
        if self.name == STANDARD and os.isatty(standard):
            raise UnusableLinkError("the link - is a terminal here: use it with a pipe or a redirection")
        with failing_as(UnusableLinkError, f"open {self.name}"):
            if self.name == STANDARD:
                return FileIO(standard, mode, closefd=False)
            return await blocking(partial(FileIO, self.name, mode))


@dataclass(frozen=True)
class _FileOutlet:
    name: str
    descriptor: int
    framing: Framing

    async def send(self, frame: Frame) -> None:
        write = partial(_write_all, self.descriptor, self.framing.wrap(frame))
        with failing_as(LinkError, f"write {self.name}"):
            if stat.S_ISREG(os.fstat(self.descriptor).st_mode):
                await trio.lowlevel.checkpoint()
                write()
            else:
                await blocking(write)


def _write_all(descriptor: int, data: bytes) -> None:
    while data:
        data = data[os.write(descriptor, data) :]
