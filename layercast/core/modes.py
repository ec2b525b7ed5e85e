"""Radio modes, and the prefix by which a frame names its own: what the modem and the inner codes share.

A frame is a prefix and then one packet under an inner code. docs/soft-frames.md gives the layout.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from operator import xor
from typing import Literal, NamedTuple

MIN_PACKET_SIZE = 16
MAX_PACKET_SIZE = 4096
MODULATIONS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6}
"""Bits a symbol. The order is part of the format."""

PLAIN_MODULATION = "qpsk"
"""For packets without a prefix, unless the modem is set to another."""

TAIL_BITS = 6
"""Zeros that bring the convolutional encoder back to rest."""

WORD_SIZE = 4
WORD_BASIS = (0xEF693B8E, 0x99A436A4, 0xB7F2AEF9, 0x1B6AA08B, 0xFD6CA57F, 0xAB8387CA, 0xA95269D0)
WORD_MASK = 0x1ACFFC1D


class Code(NamedTuple):
    family: Literal["ldpc", "convolutional"]
    rate: Fraction


CODES = (
    *(Code("ldpc", Fraction(share, 24)) for share in range(8, 21)),
    *(Code("convolutional", Fraction(bits, bits + 1)) for bits in (1, 2, 3, 5, 7)),
)
"""The order is part of the format."""


@dataclass(frozen=True)
class Mode:
    """A modulation and an inner code."""

    modulation: str
    code: Code

    def __str__(self) -> str:
        return f"{self.modulation} {self.code.family} {self.code.rate}"

    @property
    def bits_per_symbol(self) -> int:
        return MODULATIONS[self.modulation]

    @cached_property
    def efficiency(self) -> float:
        """Bits of packet a symbol, leaving the prefix aside."""
        return float(self.bits_per_symbol * self.code.rate)

    @cached_property
    def prefix(self) -> bytes:
        """The mode's number as a code word; twice in the modes that work in the most noise."""
        number = CODES.index(self.code) << 2 | list(MODULATIONS).index(self.modulation)
        word = reduce(xor, (row for bit, row in enumerate(WORD_BASIS) if number >> bit & 1), WORD_MASK)
        twice = self.bits_per_symbol <= 2 and self.code.rate <= Fraction(1, 2)
        return word.to_bytes(WORD_SIZE) * (2 if twice else 1)

    def body_size(self, packet_size: int) -> int:
        rate = self.code.rate
        return -(-(8 * packet_size + self._tail) * rate.denominator // (8 * rate.numerator))

    def frame_size(self, packet_size: int) -> int:
        return len(self.prefix) + self.body_size(packet_size)

    def largest_packet(self, frame_size: int) -> int:
        """The most bytes whose frame is no longer than `frame_size`. Below MIN_PACKET_SIZE, none fits."""
        bits = 8 * (frame_size - len(self.prefix)) * self.code.rate.numerator // self.code.rate.denominator
        return min((bits - self._tail) // 8, MAX_PACKET_SIZE)

    def packet_size(self, frame_size: int) -> int | None:
        """The size of the packet in a frame of this size; None if this mode makes no such frame."""
        size = self.largest_packet(frame_size)
        return size if size >= MIN_PACKET_SIZE and self.frame_size(size) == frame_size else None

    def symbols(self, packet_size: int) -> int:
        """The complex symbols that a packet costs, prefix included."""
        prefix = 8 * len(self.prefix) // prefix_bits_per_symbol(self.bits_per_symbol)
        return prefix + -(-8 * self.body_size(packet_size) // self.bits_per_symbol)

    @property
    def _tail(self) -> int:
        return TAIL_BITS if self.code.family == "convolutional" else 0


MODES = tuple(Mode(modulation, code) for code in CODES for modulation in MODULATIONS)
_BY_WORD = {mode.prefix[:WORD_SIZE]: mode for mode in MODES}


def prefix_bits_per_symbol(body_bits_per_symbol: int) -> int:
    """A prefix goes in QPSK, or in BPSK ahead of a body in BPSK."""
    return min(body_bits_per_symbol, 2)


def named_mode(frame: bytes) -> Mode | None:
    """The mode that an undamaged frame names; None for a plain packet."""
    mode = _BY_WORD.get(frame[:WORD_SIZE])
    return mode if mode and frame.startswith(mode.prefix) and mode.packet_size(len(frame)) else None
