"""Compiling ahead of the first live frame."""

from fractions import Fraction

import numpy as np

from layercast.codec.video.files import decode_clip, encode_clip
from layercast.core.clip import Clip, ClipFormat, VideoFrame


def warm_up() -> None:
    """Compile or load every kernel that a clip without regions uses."""
    rows, columns = np.indices((16, 16))
    frames = [VideoFrame(((rows * (columns + shift)).astype(np.uint8),)) for shift in range(2)]
    data = b"".join(encode_clip(Clip(ClipFormat(16, 16, Fraction(1), "mono"), frames), 2000))
    decode_clip(data)
