"""Sizes past which input is refused, before anything is allocated for it."""

import os

from layercast.core.errors import InputError

MAX_SIDE = 65_535
MAX_REGIONS = 65_535
DEFAULT_MAX_PIXELS = 120_000_000


def max_pixels() -> int:
    setting = os.environ.get("LAYERCAST_MAX_PIXELS", str(DEFAULT_MAX_PIXELS))
    if not setting.isdecimal():
        raise InputError(f"LAYERCAST_MAX_PIXELS must be a whole number, not {setting!r}")
    return int(setting)


def check_picture_size(height: int, width: int) -> None:
    if not (0 < height <= MAX_SIDE and 0 < width <= MAX_SIDE):
        raise InputError(f"a picture of {width}x{height} has a side outside 1 to {MAX_SIDE} pixels")
    if height * width > max_pixels():
        raise InputError(
            f"a picture of {width}x{height} is over the limit of {max_pixels()} pixels; "
            "set LAYERCAST_MAX_PIXELS to raise it"
        )
