"""Frames as bytes. A packet travels as it is, so that any radio can carry it; a soft frame is marked."""

import numpy as np

from layercast.core.channel import Frame, SoftFrame

SOFT_MARK = b"\x89LYsoft\n"


def to_bytes(frame: Frame) -> bytes:
    return SOFT_MARK + frame.ratios.astype(np.int8).tobytes() if isinstance(frame, SoftFrame) else frame


def from_bytes(data: bytes) -> Frame:
    if data.startswith(SOFT_MARK):
        return SoftFrame(np.frombuffer(data[len(SOFT_MARK) :], np.int8).copy())
    return data
