"""The bits of a packet's header. After a byte of 0xFF comes one of seven bits, so no marker can arise.

Writer and reader have the same calls, so one traversal serves both: each takes the value to write, which
a reader ignores, and gives the value coded.
"""

from typing import Protocol


class HeaderBits(Protocol):
    def code(self, value: int, width: int = 1) -> int: ...


class BitWriter:
    def __init__(self) -> None:
        self._data, self._held, self._count, self._room = bytearray(), 0, 0, 8

    def code(self, value: int, width: int = 1) -> int:
        self._held = self._held << width | value
        self._count += width
        while self._count >= self._room:
            self._count -= self._room
            byte, self._held = divmod(self._held, 1 << self._count)
            self._data.append(byte)
            self._room = 7 if byte == 0xFF else 8
        return value

    def finish(self) -> bytes:
        if self._count or self._room == 7:
            self.code(0, self._room - self._count)
        return bytes(self._data)


class BitReader:
    """Raises EOFError where the data end."""

    def __init__(self, data: bytes, position: int) -> None:
        self._data, self._position, self._held, self._count, self._room = data, position, 0, 0, 8

    def code(self, value: int, width: int = 1) -> int:
        while self._count < width:
            self._take_byte()
        self._count -= width
        value, self._held = divmod(self._held, 1 << self._count)
        return value

    def finish(self) -> int:
        """Where the packet's body starts."""
        return self._position + (self._room == 7)

    def _take_byte(self) -> None:
        if self._position >= len(self._data):
            raise EOFError
        byte = self._data[self._position]
        self._held = self._held << self._room | byte % (1 << self._room)
        self._position, self._count = self._position + 1, self._count + self._room
        self._room = 7 if byte == 0xFF else 8
