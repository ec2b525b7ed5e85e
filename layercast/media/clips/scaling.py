"""Smaller frames, for a clip that is too large to code in its own time."""

from dataclasses import replace

import numpy as np
from PIL import Image

from layercast.core.clip import Clip, VideoFrame
from layercast.core.errors import check_count
from layercast.core.limits import MAX_SIDE
from layercast.core.picture import Array


def shrunk(clip: Clip, scale: int) -> Clip:
    """`scale` times smaller each way, by averaging. Labels are those of each block's first pixel."""
    check_count("scale", scale, 1, MAX_SIDE)
    if scale == 1:
        return clip

    def shrink_plane(plane: Array) -> Array:
        return np.asarray(Image.fromarray(plane.astype(np.float32)).reduce(scale)).round().astype(plane.dtype)

    def shrink(frame: VideoFrame) -> VideoFrame:
        regions = None if frame.regions is None else frame.regions[::scale, ::scale].copy()
        return VideoFrame(tuple(map(shrink_plane, frame.planes)), regions)

    format = replace(
        clip.format, width=-(-clip.format.width // scale), height=-(-clip.format.height // scale)
    )
    return Clip(format, map(shrink, clip.frames), clip.count)
