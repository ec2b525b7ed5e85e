"""Sizes past which input is refused, before anything is allocated for it. docs/usage.md lists them."""

import os
from dataclasses import dataclass

from layercast.core.errors import InputError, check_count

MAX_SIDE = 65_535


@dataclass(frozen=True)
class Limit:
    """Users set it in the environment."""

    variable: str
    unit: str
    default: int
    ceiling: int | None = None
    """The most that the format holds."""

    @property
    def value(self) -> int:
        setting = os.environ.get(self.variable, "").strip() or str(self.default)
        digits = setting.replace("_", "")
        check_count(self.variable, int(digits) if digits.isdecimal() else setting, 1, self.ceiling)
        return int(digits)

    def check(self, count: int, subject: str, error: type[InputError] = InputError) -> None:
        if count <= self.value:
            return
        hopeless = self.ceiling is not None and count > self.ceiling
        remedy = (
            f"the format holds at most {self.ceiling}" if hopeless else f"set {self.variable} to raise it"
        )
        raise error(f"{subject} is over the limit of {self.value} {self.unit}; {remedy}")


PIXELS = Limit("LAYERCAST_MAX_PIXELS", "pixels", 120_000_000)
REGIONS = Limit("LAYERCAST_MAX_REGIONS", "regions", 20_000, ceiling=65_535)
FRAMES = Limit("LAYERCAST_MAX_FRAMES", "frames", 10_000_000)
STREAMS = Limit("LAYERCAST_MAX_STREAMS", "streams", 16)
PACKETS = Limit("LAYERCAST_MAX_PACKETS", "packets", 32_768, ceiling=65_280)
NESTING = Limit("LAYERCAST_MAX_NESTING", "levels of nesting", 64)


def check_picture_size(height: int, width: int) -> None:
    if not (0 < height <= MAX_SIDE and 0 < width <= MAX_SIDE):
        raise InputError(f"a picture of {width}x{height} has a side outside 1 to {MAX_SIDE} pixels")
    PIXELS.check(height * width, f"a picture of {width}x{height}")


def check_region_count(count: int, error: type[InputError] = InputError) -> None:
    REGIONS.check(count, f"a map of {count} regions", error)
