"""Which picture goes next: each of a list, over and over, or whatever turns up in a folder."""

from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from pathlib import Path

import trio

from layercast.core.errors import InputError
from layercast.media.folders import pictures_in

POLL = 0.2
SETTLING = 0.5
"""Seconds for which a file must stay the same before it counts as written."""

Send = Callable[[Path], Awaitable[bool]]
"""Sends one picture, and says whether it could."""

Version = tuple[int, int, int]


def version_of(path: Path) -> Version | None:
    """Something that changes whenever the file does. None if it has gone."""
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size, status.st_ino
    return None


async def play(pictures: Sequence[Path], send: Send, *, loop: bool) -> None:
    while True:
        if not any([await send(path) for path in pictures]):
            raise InputError("none of the pictures could be sent")
        if not loop:
            return


async def watch(folder: Path, send: Send, *, loop: bool) -> None:
    """Send each picture once it is written, oldest first. `loop` repeats the last until there is another."""
    lookout, last = _Lookout(folder), None
    while True:
        for path in lookout.settled():
            if await send(path):
                last = path
        if not (loop and last and await send(last)):
            last = None
            await trio.sleep(POLL)


class _Lookout:
    """Remembers only the files that are in the folder now."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._since: dict[tuple[Version, Path], float] = {}
        self._given: set[tuple[Version, Path]] = set()

    def settled(self) -> list[Path]:
        """The pictures that are new or changed, and have since been left alone."""
        now = trio.current_time()
        files = [(version, path) for path in pictures_in(self._folder) if (version := version_of(path))]
        self._since = {file: self._since.get(file, now) for file in files}
        still = {file for file, since in self._since.items() if now - since >= SETTLING}
        fresh, self._given = still - self._given, still
        return [path for _, path in sorted(fresh, key=lambda file: (file[0][0], file[1]))]
