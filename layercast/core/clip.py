"""Clips, as codecs and files both see them: frames of YUV planes that stream through."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from numbers import Real
from typing import Literal, get_args

import numpy as np

from layercast.core.errors import InputError, check_count, unknown_name
from layercast.core.limits import check_picture_size
from layercast.core.picture import Array

Chroma = Literal["420jpeg", "420mpeg2", "420paldv", "422", "444", "mono"]
"""As Y4M names them. The three forms of 4:2:0 differ only in where their samples sit."""

Scan = Literal["progressive", "top-first", "bottom-first"]
Matrix = Literal["bt601", "bt709", "bt2020"]

MAX_TERM = 2**31 - 1
"""Of the fractions that give a frame rate and a pixel's shape."""


@dataclass(frozen=True)
class ClipFormat:
    width: int
    height: int
    frame_rate: Fraction
    chroma: Chroma = "420jpeg"
    bits: int = 8
    full_range: bool = False
    matrix: Matrix = "bt601"
    scan: Scan = "progressive"
    aspect: Fraction = Fraction(1)
    """A pixel's width over its height."""

    def __post_init__(self) -> None:
        check_count("a clip's width", self.width, 1)
        check_count("a clip's height", self.height, 1)
        check_count("the bits of a sample", self.bits, 8, 16)
        for name in ("width", "height", "bits"):
            object.__setattr__(self, name, int(getattr(self, name)))  # NumPy's integers would wrap in shifts.
        check_picture_size(self.height, self.width)
        for name, choices in (("chroma", Chroma), ("matrix", Matrix), ("scan", Scan)):
            if getattr(self, name) not in get_args(choices):
                raise unknown_name(name, getattr(self, name), get_args(choices))
        for name, ratio in (("frame rate", self.frame_rate), ("pixel aspect", self.aspect)):
            if (
                not isinstance(ratio, Fraction | int)
                or ratio <= 0
                or max(ratio.as_integer_ratio()) > MAX_TERM
            ):
                raise InputError(f"a {name} must be a whole number or a Fraction above zero, not {ratio!r}")

    @property
    def peak(self) -> int:
        return (1 << self.bits) - 1

    @property
    def halvings(self) -> tuple[tuple[int, int], ...]:
        """For each plane, whether it is halved down and across."""
        colour = (int(self.chroma.startswith("420")), int(self.chroma != "444"))
        return ((0, 0),) if self.chroma == "mono" else ((0, 0), colour, colour)

    @property
    def shapes(self) -> tuple[tuple[int, int], ...]:
        return tuple((-(-self.height >> down), -(-self.width >> across)) for down, across in self.halvings)


@dataclass(frozen=True, eq=False)
class VideoFrame:
    planes: tuple[Array, ...]
    """Y, U and V, or Y alone, in the format's shapes. uint8, or uint16 past 8 bits."""

    regions: Array | None = None
    """(H, W) labels."""


@dataclass(frozen=True, eq=False)
class Clip:
    format: ClipFormat
    frames: Iterable[VideoFrame]
    """Made as they are asked for, so they may be good for one pass only."""

    count: int | None = None
    """How many there are, if that is known for certain."""


def check_clip(clip: object) -> None:
    if not isinstance(clip, Clip):
        raise InputError(f"a clip must be a Clip, such as read_clip gives, not {type(clip).__name__}")


def check_frame(frame: object, format: object, name: str = "a frame") -> None:
    if not isinstance(format, ClipFormat):
        raise InputError(f"a format must be a ClipFormat, such as clip.format, not {type(format).__name__}")
    if not isinstance(frame, VideoFrame):
        raise InputError(f"{name} must be a VideoFrame, as make_clip gives, not {type(frame).__name__}")
    planes = [np.asarray(plane) for plane in frame.planes]
    if (shapes := tuple(plane.shape for plane in planes)) != format.shapes:
        raise InputError(f"{name} has planes of {shapes}, but the clip's format has {format.shapes}")
    if any(plane.dtype.kind != "u" or plane.max() > format.peak for plane in planes):
        raise InputError(f"the samples of {name} must be unsigned, and fit {format.bits} bits")
    if frame.regions is not None and (shape := np.shape(frame.regions)) != shapes[0]:
        raise InputError(f"{name} has the shape {shapes[0]}, but its regions have {shape}")


def check_bitrate(bitrate: float | None) -> None:
    if bitrate is not None and not (isinstance(bitrate, Real) and isfinite(bitrate) and bitrate > 0):
        raise InputError(f"bitrate must be a number of bits a second above zero, not {bitrate!r}")
