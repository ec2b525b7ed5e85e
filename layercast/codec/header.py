"""The first bytes of a picture: its size, and how its subbands were made."""

import struct
from dataclasses import dataclass
from typing import Self

from layercast.codec.options import MAX_LEVELS
from layercast.codec.subbands.colour import Rotation
from layercast.core.errors import FormatError
from layercast.core.limits import check_picture_size

FIELDS = struct.Struct(">HHBBBB")
ROTATION = struct.Struct("3b")
MAX_PLANES = 30
STEPS_IN_OCTAVE = 16
FLAGS = ("deep", "lossless", "by_resolution", "visual", "has_regions")
TRANSFORMS = ("symmetric", "masked", "projections")


@dataclass(frozen=True)
class Header:
    width: int
    height: int
    channels: int
    deep: bool
    """Whether samples have 16 bits."""

    lossless: bool
    by_resolution: bool
    visual: bool
    levels: int
    mean: tuple[int, ...]
    rotation: Rotation = (0, 0, 0)
    has_regions: bool = False
    planes: int = 0
    step_code: int = 0
    transform: str = "symmetric"
    """One of TRANSFORMS. With projections, each chain codes a whole frame, and no filter is cut."""

    @property
    def peak(self) -> int:
        return 65535 if self.deep else 255

    @property
    def step(self) -> float:
        """The size of the lowest bit plane."""
        return float(2 ** (self.step_code / STEPS_IN_OCTAVE - 1))

    @property
    def has_alpha(self) -> bool:
        return self.channels in (2, 4)

    @property
    def has_fitted_axes(self) -> bool:
        return self.channels >= 3 and not self.lossless

    def to_bytes(self) -> bytes:
        flags = self.channels - 1 + sum(getattr(self, name) << bit for bit, name in enumerate(FLAGS, 2))
        wavelets = TRANSFORMS.index(self.transform) << 4 | self.levels
        fields = FIELDS.pack(self.width, self.height, flags, wavelets, self.planes, self.step_code)
        rotation = ROTATION.pack(*self.rotation) if self.channels >= 3 else b""
        return fields + rotation + _mean_format(self.channels, self.deep).pack(*self.mean)

    @classmethod
    def parse(cls, data: bytes) -> Self | None:
        """None if `data` ends too soon."""
        if len(data) < FIELDS.size:
            return None
        width, height, flags, wavelets, planes, step_code = FIELDS.unpack_from(data)
        transform, levels = divmod(wavelets, 16)
        check_picture_size(height, width)
        if (
            transform >= len(TRANSFORMS)
            or levels > MAX_LEVELS
            or planes > MAX_PLANES
            or flags >> 2 + len(FLAGS)
        ):
            raise FormatError("the stream's header is damaged")
        channels = flags % 4 + 1
        named = {name: bool(flags >> bit & 1) for bit, name in enumerate(FLAGS, 2)}
        mean_at = FIELDS.size + (ROTATION.size if channels >= 3 else 0)
        mean_format = _mean_format(channels, named["deep"])
        if len(data) < mean_at + mean_format.size:
            return None
        return cls(
            width,
            height,
            channels,
            levels=levels,
            planes=planes,
            step_code=step_code,
            transform=TRANSFORMS[transform],
            rotation=ROTATION.unpack_from(data, FIELDS.size) if channels >= 3 else (0, 0, 0),
            mean=mean_format.unpack_from(data, mean_at),
            **named,
        )


def _mean_format(channels: int, deep: bool) -> struct.Struct:
    return struct.Struct(f">{channels}{'H' if deep else 'B'}")
