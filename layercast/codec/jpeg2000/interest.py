"""From the caller's regions and priorities to one region of interest."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from layercast.codec.options import CodecOptions
from layercast.codec.regions.finding import find_scene
from layercast.codec.regions.labels import Regions
from layercast.core.errors import InputError
from layercast.core.picture import Array

USUAL_PRIORITY = 16.0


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
    if regions.transparent.any():
        scene.pixels[..., -1][regions.transparent[regions.index]] = 0
    is_sent, (is_favoured, priority) = regions.weights > 0, favoured_regions(regions, options)
    sent = None if is_sent.all() else is_sent[regions.index]
    if not is_favoured.any():
        return Interest(scene.pixels, sent=sent)
    return Interest(scene.pixels, is_favoured[regions.index], sent, priority or USUAL_PRIORITY)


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
        return regions.weights == weights[1], float(weights[1] / weights[0])
    is_favoured = is_sent & (regions.labels != 0) & (not options.priority)
    return is_favoured & (is_favoured != is_sent).any(), None
