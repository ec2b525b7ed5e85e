"""Callers' arrays to the one form that codecs and writers work on."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from layercast.core.errors import InputError
from layercast.core.limits import check_picture_size
from layercast.core.picture import Array

MOST_CHANNELS = 4
MISLEADING_MODES = ("P", "PA", "CMYK", "YCbCr", "HSV", "LAB", "RGBX", "RGBa")
"""Of Pillow's images, whose arrays would pass for grey, RGB or RGBA."""


def as_pixels(image: ArrayLike) -> Array:
    """A contiguous (H, W, channels) array of uint8 or uint16, converted where that is unambiguous."""
    pixels = _as_array(image)
    if pixels.dtype.kind not in "buif" or pixels.ndim not in (2, 3):
        found = f"shape {pixels.shape} and type {pixels.dtype}" if pixels.ndim else type(image).__name__
        raise InputError(f"a picture must be an array of numbers, (H, W) or (H, W, channels), not {found}")
    if pixels.ndim == 2:
        pixels = pixels[..., None]
    if pixels.shape[2] > MOST_CHANNELS and pixels.shape[0] <= MOST_CHANNELS:
        pixels = np.moveaxis(pixels, 0, 2)
    if not 1 <= pixels.shape[2] <= MOST_CHANNELS:
        raise InputError(f"a picture has 1 to {MOST_CHANNELS} channels, but this has shape {pixels.shape}")
    check_picture_size(*pixels.shape[:2])
    return np.ascontiguousarray(_as_samples(pixels))


def _as_array(image: Any) -> Array:
    if getattr(image, "mode", None) in MISLEADING_MODES:
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    try:
        return np.asarray(image)
    except ValueError as error:
        raise InputError("a picture must be an array of numbers, with rows of one length") from error


def _as_samples(pixels: Array) -> Array:
    if pixels.dtype.kind == "u" and pixels.itemsize <= 2:
        return pixels.astype(np.uint8 if pixels.itemsize == 1 else np.uint16, copy=False)
    if pixels.dtype.kind == "b":
        return pixels.astype(np.uint8) * np.uint8(255)
    least, most = pixels.min(), pixels.max()
    if pixels.dtype.kind == "f" and least >= 0 and most <= 1:
        return np.asarray(np.rint(pixels * 255.0), np.uint8)
    if least >= 0 and most <= 255 and (pixels == np.rint(pixels)).all():
        return pixels.astype(np.uint8)
    raise InputError(
        f"cannot tell what is white in a {pixels.dtype} picture with values from {least} to {most}: "
        "give uint8, uint16, or floats from 0 to 1"
    )


def reduced(pixels: Array, scale: int) -> Array:
    """`scale` times smaller each way, by the means of squares of pixels."""
    if scale == 1:
        return pixels
    means = pixels.astype(float)
    for axis, side in enumerate(pixels.shape[:2]):
        starts = np.array(range(0, side, scale))
        means = np.add.reduceat(means, starts, axis) / np.expand_dims(
            np.diff(starts, append=side), (1 - axis, 2)
        )
    return np.asarray(np.rint(means), pixels.dtype)
