"""The small pictures of a contact sheet."""

import numpy as np
from PIL import Image, ImageOps
from scipy.ndimage import laplace, uniform_filter
from skimage.segmentation import find_boundaries

from layercast.core.picture import Array, Picture
from layercast.media import flatten

ZOOM = 4
OVERSAMPLING = 2
LINE = (255, 255, 255)
TINTS = np.array(
    [
        (58, 80, 128),
        (232, 150, 60),
        (62, 160, 150),
        (196, 86, 110),
        (130, 104, 190),
        (124, 166, 80),
        (70, 140, 205),
    ]
)


def picture_tile(pixels: Array, width: int, height: int) -> Array:
    return np.asarray(ImageOps.contain(_as_rgb(pixels), (width, height), Image.Resampling.LANCZOS))


def outline_tile(picture: Picture, width: int, height: int) -> Array:
    """Each region in its own tint over a faint picture, with the borders drawn in."""
    large = picture_tile(picture.pixels, OVERSAMPLING * width, OVERSAMPLING * height)
    regions = Image.fromarray(picture.regions.astype(np.int32))
    labels = np.asarray(regions.resize(large.shape[1::-1], Image.Resampling.NEAREST))
    tinted = TINTS[labels % len(TINTS)] * (0.6 + 0.5 * large.mean(axis=2, keepdims=True) / 255)
    tinted[find_boundaries(labels)] = LINE
    return picture_tile(tinted.clip(0, 255).astype(np.uint8), width, height)


def detail_window(pixels: Array) -> tuple[slice, slice]:
    """The part of a picture with the most fine detail, with a lean towards the middle."""
    grey = np.asarray(_as_rgb(pixels).convert("L"), np.float32)
    height, width = (max(side // ZOOM, 1) for side in grey.shape)
    middle = np.outer(*(np.hanning(side) for side in grey.shape))
    interest = uniform_filter(np.abs(laplace(grey)), (height, width)) * np.sqrt(middle)
    row, column = np.unravel_index(interest.argmax(), grey.shape)
    top = np.clip(row - height // 2, 0, grey.shape[0] - height)
    left = np.clip(column - width // 2, 0, grey.shape[1] - width)
    return slice(top, top + height), slice(left, left + width)


def _as_rgb(pixels: Array) -> Image.Image:
    flat = flatten(pixels, 0.5)
    return Image.fromarray((flat >> 8 * (flat.itemsize - 1)).astype(np.uint8)).convert("RGB")
