"""A clip as the laboratory's subject. Unlike elsewhere, all its frames are held in memory."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from layercast.core.clip import Clip, ClipFormat, VideoFrame
from layercast.core.errors import InputError
from layercast.sims.clips.experiment import ClipBench


@dataclass(frozen=True, eq=False)
class Footage:
    name: str
    format: ClipFormat
    frames: tuple[VideoFrame, ...]
    """With no regions, since those belong to a setup."""

    @classmethod
    def of(cls, name: str, clip: Clip) -> Self:
        if not (frames := tuple(VideoFrame(frame.planes) for frame in clip.frames)):
            raise InputError(f"{name} has no frames")
        return cls(name, clip.format, frames)

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr(self.format).encode())
        for frame in self.frames:
            digest.update(b"".join(plane.tobytes() for plane in frame.planes))
        return digest.hexdigest()

    def open(self) -> ClipBench:
        return ClipBench(self.format, self.frames)
