"""From a frame to the packet inside it, whichever inner code it came in."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from layercast.core.channel import Frame, SoftFrame, harden
from layercast.core.modes import named_mode
from layercast.protection.inner import STRENGTHS, Bare, ByteCode, InnerCode, RadioCode
from layercast.protection.packet import MAX_PACKET_SIZE, Packet, Reason, read_packet

FRAMES_REMEMBERED = 512
"""A simulation, or a sender in a loop, shows the same frames again and again."""


class Unwrapped(NamedTuple):
    packet: Packet
    inner: InnerCode | None
    """None for a radio mode whose name was too damaged to read bit by bit."""

    corrected: bool


class Unwrapper:
    """Tries each inner code until a checksum holds, starting with the one that worked last."""

    def __init__(self) -> None:
        self._strengths = list(STRENGTHS[1:])

    def unwrap(self, frame: object) -> Unwrapped | Reason:
        if (checked := _checked(frame)) is None:
            return Reason.NOT_A_FRAME
        data = harden(checked)
        if len(data) > MAX_PACKET_SIZE:  # Before the cache, which would keep hundreds of them.
            return Reason.SIZE
        is_soft = isinstance(checked, SoftFrame)
        if (is_soft or named_mode(data)) and (found := _from_radio(checked, data)):
            return found
        bare = _as_it_is(data)
        if isinstance(bare, Unwrapped) or bare not in (Reason.CHECKSUM, Reason.VERSION):
            return bare
        return self._from_byte_code(data) or (None if is_soft else _from_radio(data, data)) or bare

    def _from_byte_code(self, data: bytes) -> Unwrapped | None:
        for strength in self._strengths:
            code = ByteCode(len(data), strength)
            inside = code.unwrap(data)
            if inside is not None and (packet := _guarded_packet(inside)):
                self._strengths.sort(key=lambda each: each != code.strength)
                return Unwrapped(packet, replace(code, keyed=packet.keyed), not data.startswith(inside))
        return None


@lru_cache(FRAMES_REMEMBERED)
def _as_it_is(data: bytes) -> Unwrapped | Reason:
    packet = read_packet(data)
    if not isinstance(packet, Packet):
        return packet
    return Unwrapped(
        packet, ByteCode(len(data), 0, packet.keyed) if packet.guarded else Bare(len(data)), False
    )


def _from_radio(frame: Frame, data: bytes) -> Unwrapped | None:
    from layercast.protection.soft import unwrap

    inside = unwrap(frame)
    if inside is None or (packet := _guarded_packet(inside)) is None:
        return None
    mode = named_mode(data)
    code = RadioCode(len(inside), mode, packet.keyed) if mode else None
    return Unwrapped(packet, code, code is None or code.wrap(inside) != data)


def _guarded_packet(data: bytes) -> Packet | None:
    """A decoder past its capacity may answer wrongly, so only the long checksum is trusted here."""
    packet = read_packet(data)
    return packet if isinstance(packet, Packet) and packet.guarded else None


def _checked(frame: object) -> Frame | None:
    if type(frame) is bytes:
        return frame
    if isinstance(frame, SoftFrame):
        ratios = frame.ratios
        return (
            frame if isinstance(ratios, np.ndarray) and ratios.dtype == np.int8 and ratios.ndim == 1 else None
        )
    if isinstance(frame, np.ndarray) and frame.dtype == np.uint8 and frame.ndim == 1:
        return frame.tobytes()
    return bytes(frame) if isinstance(frame, bytes | bytearray | memoryview) else None
