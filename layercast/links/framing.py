"""How frames are told apart in a stream of bytes."""

from collections.abc import Callable
from typing import Protocol

from layercast.core.channel import Frame, SoftFrame
from layercast.core.errors import InputError
from layercast.links.envelope import from_bytes, to_bytes

END, ESCAPE = b"\xc0", b"\xdb"
ESCAPED_END, ESCAPED_ESCAPE = b"\xdb\xdc", b"\xdb\xdd"
COMMAND_BITS = 0x0F  # Zero for data. The high bits name one of the TNC's radio ports.
LAST_PORT = 15
LONGEST_FRAME = 1 << 22
LONGEST_SEARCH = 1 << 15


class Framing(Protocol):
    def wrap(self, frame: Frame) -> bytes: ...

    def split(self, chunk: bytes) -> list[Frame]:
        """The frames that this chunk completes. An empty chunk ends the stream, and yields what is left."""


class KissFraming:
    """KISS, as TNCs speak it and ground stations save it. Data frames of every port are read."""

    def __init__(self, port: int = 0) -> None:
        self._data_command = _escaped(bytes([port << 4]))
        self._unfinished: bytes | None = None  # None until a frame starts.

    def wrap(self, frame: Frame) -> bytes:
        return END + self._data_command + _escaped(to_bytes(frame)) + END

    def split(self, chunk: bytes) -> list[Frame]:
        first, *others = (chunk or END).split(END)
        parts = others if self._unfinished is None else [self._unfinished + first, *others]
        rest = parts.pop() if parts else None
        self._unfinished = rest if rest is not None and len(rest) <= LONGEST_FRAME else None
        frames = (part.replace(ESCAPED_END, END).replace(ESCAPED_ESCAPE, ESCAPE) for part in parts)
        return [from_bytes(frame[1:]) for frame in frames if len(frame) > 1 and not frame[0] & COMMAND_BITS]


def _escaped(data: bytes) -> bytes:
    return data.replace(ESCAPE, ESCAPED_ESCAPE).replace(END, ESCAPED_END)


class RawFraming:
    """Packets of one size, back to back.

    `size` is that size, or a function that finds it from the opening bytes and whether they are all
    that there is, and that gives None while it cannot tell.
    """

    def __init__(self, size: int | Callable[[bytes, bool], int | None]) -> None:
        if isinstance(size, int) and size < 1:
            raise InputError(f"the packet size must be 1 or more, not {size}")
        self._size = size
        self._unfinished = b""

    def wrap(self, frame: Frame) -> bytes:
        if isinstance(frame, SoftFrame):
            raise InputError("a raw capture cannot hold a modem's soft frames: leave out --raw")
        return frame

    def split(self, chunk: bytes) -> list[Frame]:
        data = self._unfinished = self._unfinished + chunk
        if data and not isinstance(self._size, int):
            last_chance = not chunk or len(data) >= LONGEST_SEARCH
            self._size = self._size(data, last_chance) or self._size
            if last_chance and not isinstance(self._size, int):
                raise InputError("cannot tell the size of the raw packets: give --packet-size")
        if not isinstance(self._size, int):
            return []
        end = len(data) - len(data) % self._size if chunk else len(data)
        self._unfinished = data[end:]
        return [data[start : start + self._size] for start in range(0, end, self._size)]


def split_capture(data: bytes, framing: Callable[[], Framing] = KissFraming) -> list[Frame]:
    """Every frame of a whole capture."""
    splitter = framing()
    return splitter.split(data) + splitter.split(b"")
