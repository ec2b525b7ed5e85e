"""Cutting a picture into a given number of regions."""

import numpy as np
from numpy.typing import ArrayLike

from layercast.codec.regions.merging import Merger, border_pairs
from layercast.core.errors import InputError
from layercast.core.picture import Array
from layercast.core.pixels import as_pixels

WORKING_PIXELS = 600_000
SUPERPIXELS = 900


def segment(image: ArrayLike, count: int) -> Array:
    """Labels from 0 to `count` - 1 for connected regions of similar colour, the largest first.

    Superpixels are joined by the Mumford-Shah rule: least added colour error for each pixel of border saved.
    """
    pixels = as_pixels(image)
    height, width = pixels.shape[:2]
    if not 1 <= count <= height * width:
        raise InputError(f"cannot cut a picture of {width}x{height} into {count} regions")
    stride = int(np.ceil(np.sqrt(height * width / WORKING_PIXELS)))
    colours = _lab(pixels[::stride, ::stride])
    pieces = _superpixels(colours, count)
    labels = _join(pieces, colours, count)[pieces]
    by_size = np.argsort(np.argsort(-np.bincount(labels.reshape(-1)), kind="stable")).astype(np.uint16)
    return np.asarray(by_size[labels].repeat(stride, axis=0).repeat(stride, axis=1)[:height, :width])


def _lab(pixels: Array) -> Array:
    from skimage.color import rgb2lab

    rgb = pixels[..., :3] if pixels.shape[2] >= 3 else pixels[..., :1].repeat(3, axis=2)
    return np.asarray(rgb2lab(rgb.astype(np.float32) / np.iinfo(pixels.dtype).max))


def _superpixels(colours: Array, count: int) -> Array:
    from skimage.segmentation import slic

    height, width = colours.shape[:2]
    pieces = slic(
        colours, max(SUPERPIXELS, 4 * count), compactness=0.12, sigma=1, convert2lab=False, start_label=0
    )
    distinct, pieces = np.unique(pieces, return_inverse=True)
    return pieces if len(distinct) >= count else np.arange(height * width).reshape(height, width)


def _join(pieces: Array, colours: Array, count: int) -> Array:
    total, flat = int(pieces.max()) + 1, pieces.reshape(-1)
    areas = np.bincount(flat).astype(float)
    sums = np.stack([np.bincount(flat, channel) for channel in colours.reshape(-1, 3).T], axis=1)

    def cost(one: int, other: int, length: float) -> float:
        difference = sums[one] / areas[one] - sums[other] / areas[other]
        # The 1 makes equal colours join smallest first.
        return float((difference @ difference + 1) / (1 / areas[one] + 1 / areas[other]) / length)

    keys, lengths = np.unique(border_pairs(pieces, total), return_counts=True)
    merger = Merger(
        total,
        {divmod(key, total): length for key, length in zip(keys.tolist(), lengths, strict=True) if key},
        cost,
    )
    for _, (_, kept, gone) in zip(range(total - count), merger.cheapest(), strict=False):
        areas[kept] += areas[gone]
        sums[kept] += sums[gone]
        merger.join(kept, gone)
    return merger.groups()
