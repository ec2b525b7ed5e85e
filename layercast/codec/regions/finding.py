"""From the caller's options to the regions of a picture."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from layercast.codec.options import CodecOptions
from layercast.codec.regions.flat import flat_regions
from layercast.codec.regions.labels import Regions, as_labels, number_regions
from layercast.codec.regions.segmentation import segment
from layercast.codec.regions.text import find_text
from layercast.core.errors import InputError
from layercast.core.picture import Array


class Scene(NamedTuple):
    pixels: Array
    """With whatever is never sent painted over, so that no trace of it can reach the stream."""

    regions: Regions | None = None
    is_optional: bool = True
    """Whether the regions may be left out if they do not pay."""


def find_scene(pixels: Array, options: CodecOptions) -> Scene:
    transparent = pixels[..., -1] == 0 if pixels.shape[2] in (2, 4) and not pixels[..., -1].all() else None
    if transparent is not None:
        pixels = _painted_over(pixels, transparent)
    labels = _given_labels(pixels, options)
    if labels is None and options.priority:
        raise InputError("a priority needs regions: give labels, or a number of regions to cut")
    if labels is None and transparent is None:
        may_search = isinstance(options.regions, str) and options.split != "never"
        found = flat_regions(pixels) if may_search else None
        return Scene(pixels, None if found is None else number_regions(found, {}))
    labels = np.zeros(pixels.shape[:2], np.int32) if labels is None else labels
    regions = number_regions(labels, options.priority or {}, transparent)
    if not regions.weights.all():
        pixels = _painted_over(pixels, regions.weights[regions.index] == 0)
    return Scene(pixels, regions, is_optional=False)


def _painted_over(pixels: Array, hidden: Array) -> Array:
    painted = pixels.copy()
    painted[hidden] = 0 if hidden.all() else np.rint(pixels[~hidden].mean(axis=0))
    return painted


def _given_labels(pixels: Array, options: CodecOptions) -> Array | None:
    regions = options.regions
    if isinstance(regions, str):
        return find_text(pixels) if regions == "text" else None
    if regions is None:
        return None
    return segment(pixels, int(regions)) if np.ndim(regions) == 0 else fitting_labels(regions, pixels)


def fitting_labels(given: ArrayLike, pixels: Array) -> Array:
    labels = as_labels(given)
    if labels.shape != pixels.shape[:2]:
        sizes = (f"{width}x{height}" for height, width in (labels.shape, pixels.shape[:2]))
        raise InputError("the regions are {}, but the picture is {}".format(*sizes))
    return labels
