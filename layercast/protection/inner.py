"""What goes round a packet: nothing, Reed-Solomon parity against bit errors, or a radio's mode."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from layercast.core.modes import Mode
from layercast.core.picture import Array
from layercast.protection.codes.field import ORDER
from layercast.protection.codes.reed_solomon import ReedSolomon

STRENGTHS = (0, 2, 4, 6, 8, 10, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 72, 80, 88, 96, 112, 128, 144, 160)
"""Bytes of parity a word. No header could be trusted to name one, so a receiver tries each."""


@dataclass(frozen=True)
class Bare:
    """For links that only lose packets."""

    packet_size: int
    guarded: ClassVar[bool] = False
    keyed: ClassVar[bool] = False
    name: ClassVar[str] = ""

    @property
    def frame_size(self) -> int:
        return self.packet_size

    def wrap(self, packet: bytes) -> bytes:
        return packet


@dataclass(frozen=True)
class ByteCode:
    """Reed-Solomon words, as few as will hold the frame, which take its bytes in turn."""

    frame_size: int
    strength: int
    keyed: bool = field(default=False, repr=False)
    guarded: ClassVar[bool] = True

    @property
    def words(self) -> int:
        return -(-self.frame_size // ORDER)

    @property
    def word_size(self) -> int:
        return self.frame_size // self.words

    @property
    def packet_size(self) -> int:
        return self.frame_size - self.words * self.strength

    @property
    def name(self) -> str:
        return f"RS({self.word_size},{self.word_size - self.strength})" if self.strength else ""

    def wrap(self, packet: bytes) -> bytes:
        return self._code().encode(self._dealt(packet)).T.tobytes() if self.strength else packet

    def unwrap(self, frame: bytes) -> bytes | None:
        """The packet, if every word decodes. It may still be wrong."""
        if not self.strength:
            return frame
        if self.packet_size <= 0 or self.frame_size % self.words:
            return None
        messages, corrected = self._code().decode(self._dealt(frame))
        return messages.T.tobytes() if corrected.min() >= 0 else None

    def _dealt(self, data: bytes) -> Array:
        return np.frombuffer(data, np.uint8).reshape(-1, self.words).T

    def _code(self) -> ReedSolomon:
        return ReedSolomon(self.word_size, self.word_size - self.strength)


@dataclass(frozen=True)
class RadioCode:
    packet_size: int
    mode: Mode
    keyed: bool = field(default=False, repr=False)
    guarded: ClassVar[bool] = True

    @property
    def frame_size(self) -> int:
        return self.mode.frame_size(self.packet_size)

    @property
    def name(self) -> str:
        return str(self.mode)

    def wrap(self, packet: bytes) -> bytes:
        from layercast.protection.soft import wrap

        return wrap(packet, self.mode)


InnerCode = Bare | ByteCode | RadioCode
