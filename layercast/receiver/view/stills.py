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

CLEAR, EDGE, LINE = (0, 0, 0, 0), (0, 0, 0, 110), (255, 255, 255, 255)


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
    return Still(lambda: outline_image(labels))


def outline_image(labels: Array) -> Image.Image:
    """White borders with a dark edge, on a clear ground, from `outline_labels`."""
    border = _beside_a_change(labels)
    image = Image.fromarray(np.where(border, 2, _beside_a_change(border)).astype(np.uint8))
    image.putpalette([*CLEAR, *EDGE, *LINE], "RGBA")
    return image


def _beside_a_change(values: Array) -> Array:
    marks = np.zeros(values.shape, bool)
    for along, marked in (values, marks), (values.T, marks.T):
        change = along[1:] != along[:-1]
        marked[1:] |= change
        marked[:-1] |= change
    return marks


def outline_labels(regions: Array, longest: int = OUTLINE_SIDE) -> Array:
    """The labels at the size of an overlay."""
    zoom = longest / max(regions.shape)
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
