"""Squared error and PSNR, as every score defines them."""

import math

import numpy as np

from layercast.core.picture import Array, Picture
from layercast.media import flatten

MID_GREY = 128
LEAST_ERROR = 1e-10
"""What an exact picture counts as, so that its PSNR is a number: 148 dB."""


def decibels(error: float) -> float:
    return 10 * math.log10(255**2 / max(error, LEAST_ERROR))


def squared_error(original: Array, picture: Picture | None) -> float:
    """The mean over all colour samples, on a scale where white is 255. No picture counts as mid-grey."""
    shown = MID_GREY if picture is None else as_seen(picture.pixels)
    return float(np.mean(np.square(as_seen(original) - shown), dtype=np.float64))


def as_seen(pixels: Array) -> Array:
    """Transparency is judged over mid-grey, so that hidden colours do not count."""
    return flatten(pixels, MID_GREY / 255) * np.float32(255 / np.iinfo(pixels.dtype).max)
