"""From the caller's regions and priorities to one region of interest."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from layercast.codec.header import MAX_PLANES
from layercast.codec.options import CodecOptions
from layercast.codec.regions.finding import find_scene
from layercast.codec.regions.labels import Regions
from layercast.core.errors import InputError
from layercast.core.picture import Array

USUAL_PRIORITY, MOST_PRIORITY = 16.0, 4.0**MAX_PLANES


class Interest(NamedTuple):
    pixels: Array
    """With whatever is never sent painted over."""

    region: Array | None = None
    """None if it would be empty, or all that is sent."""

    sent: Array | None = None
    """The pixels whose colour is sent, if not all."""

    priority: float = 1.0
    """How much more the region's error counts than the background's, when protection is planned."""


def find_interest(pixels: Array, options: CodecOptions) -> Interest:
    scene = find_scene(pixels, options if names_regions(options) else replace(options, regions=None))
    if (regions := scene.regions) is None:
        return Interest(pixels)
    is_favoured, priority = favoured_regions(regions, options)
    sent = None if regions.weights.all() else (regions.weights > 0)[regions.index]
    pixels = (
        pixels if sent is None else _showing_holes(scene.pixels, sent, regions.transparent[regions.index])
    )
    if not is_favoured.any():
        return Interest(pixels, sent=sent)
    return Interest(pixels, is_favoured[regions.index], sent, priority or USUAL_PRIORITY)


def _showing_holes(painted: Array, sent: Array, transparent: Array) -> Array:
    """No outline tells a decoder what was left out, so the samples do: opaque mid-grey, or no alpha."""
    pixels, peak = painted.copy(), np.iinfo(painted.dtype).max
    pixels[~sent & ~transparent] = peak // 2 + 1
    if pixels.shape[2] in (2, 4):
        pixels[~sent, -1] = np.where(transparent[~sent], 0, peak)
    return pixels


def names_regions(options: CodecOptions) -> bool:
    return options.regions is not None and not (
        isinstance(options.regions, str) and options.regions == "auto"
    )


def favoured_regions(regions: Regions, options: CodecOptions) -> tuple[Array, float | None]:
    """Those of the higher priority, and its ratio to the lower; with no priorities, the non-zero labels."""
    is_sent = regions.weights > 0
    weights = np.unique(regions.weights[is_sent])
    if len(weights) > 2:
        raise InputError(
            f"JPEG 2000 has one region of interest and one background, so not {len(weights)} priorities "
            "above 0: that needs the native codec"
        )
    if len(weights) == 2:
        return regions.weights == weights[1], min(float(weights[1]) / float(weights[0]), MOST_PRIORITY)
    is_favoured = is_sent & (regions.labels != 0) & (not options.priority)
    return is_favoured & (is_favoured != is_sent).any(), None
