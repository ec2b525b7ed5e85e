"""Pictures for a browser. They become files only when one asks, so an unwatched page costs little."""

import io
from collections.abc import Callable
from secrets import token_hex
from typing import NamedTuple

import numpy as np
from PIL import Image

from layercast.core.picture import Array

LARGEST_SIDE = 2048
THUMBNAIL_SIDE = 192
OUTLINE_SIDE = 768
"""Outlines are drawn at this size whatever the picture's, so that their lines have one weight."""


class File(NamedTuple):
    content: bytes
    media_type: str


class Still:
    def __init__(self, draw: Callable[[], Image.Image]) -> None:
        self._draw = draw
        self.version = token_hex(4)

    def file(self, thumbnail: bool = False) -> File:
        """Both formats are exact. BMP has no transparency, but is written fifty times as fast."""
        # A copy, since saving marks the image and two requests may save it at once.
        image = (shrunk(self._draw(), THUMBNAIL_SIDE) if thumbnail else self._draw()).copy()
        kind = "png" if image.has_transparency_data else "bmp"
        image.save(content := io.BytesIO(), kind, compress_level=1)
        return File(content.getvalue(), f"image/{kind}")


def picture_still(pixels: Array) -> Still:
    image = shrunk(as_image(pixels), LARGEST_SIDE)
    return Still(lambda: image)


def outline_still(labels: Array) -> Still:
    """White borders on a clear ground, from `outline_labels`."""

    def draw() -> Image.Image:
        border = np.zeros(labels.shape, bool)
        for inside, marked in (labels, border), (labels.T, border.T):
            step = inside[1:] != inside[:-1]
            marked[1:] |= step
            marked[:-1] |= step
        image = Image.fromarray(border)
        image.info["transparency"] = 0
        return image

    return Still(draw)


def outline_labels(regions: Array) -> Array:
    """The labels at the size of an overlay."""
    zoom = OUTLINE_SIDE / max(regions.shape)
    counts = (max(round(side * zoom), 1) for side in regions.shape)
    rows, columns = (
        ((np.arange(count) + 0.5) * side / count).astype(int)
        for side, count in zip(regions.shape, counts, strict=True)
    )
    return np.asarray(regions[rows][:, columns])


def as_image(pixels: Array) -> Image.Image:
    """In the 8 bits that a screen shows."""
    return Image.fromarray(pixels if pixels.dtype == np.uint8 else (pixels >> 8).astype(np.uint8))


def shrunk(image: Image.Image, side: int) -> Image.Image:
    if (longest := max(image.size)) <= side:
        return image
    width, height = (max(round(each * side / longest), 1) for each in image.size)
    return image.resize((width, height), Image.Resampling.LANCZOS, reducing_gap=2)
