"""Finding the regions that may pay for themselves: the flat colours of a chart, mask or cut-out."""

import numpy as np

from layercast.core.picture import Array

SAMPLED_PIXELS = 40_000
LEAST_FLAT_SHARE = 0.35
MOST_COLOURS = 64
LEAST_FLAT_PIXELS = 12
MOST_MIXED_PIXELS = 2_000_000
"""A larger picture with many colours is a photograph, however plain its background, and a trial is slow."""


def flat_regions(pixels: Array) -> Array | None:
    """A label for each flat colour, and one for whatever is left. None for a photograph, and quickly."""
    count = pixels.shape[0] * pixels.shape[1]
    stride = max(1, round(np.sqrt(count / SAMPLED_PIXELS)))
    here, beyond = _packed(pixels[:-1:stride, :-1:stride]), _packed(pixels[1::stride, 1::stride])
    if here.size == 0 or (here == beyond).mean() < LEAST_FLAT_SHARE:
        return None
    if count > MOST_MIXED_PIXELS and len(np.unique(here)) > MOST_COLOURS:
        return None
    colours = _packed(pixels)
    palette = _palette(colours)
    labels = np.where(np.isin(colours, palette), np.searchsorted(palette, colours), len(palette))
    return labels if labels.min() < labels.max() else None


def _palette(colours: Array) -> Array:
    """Every colour if there are few, or else the commonest of those that fill squares of four pixels."""
    if len(palette := np.unique(colours)) <= MOST_COLOURS:
        return palette
    corner = colours[:-1, :-1]
    is_flat = (corner == colours[1:, :-1]) & (corner == colours[:-1, 1:]) & (corner == colours[1:, 1:])
    palette, counts = np.unique(corner[is_flat], return_counts=True)
    commonest = np.argsort(-counts, kind="stable")[:MOST_COLOURS]
    return np.sort(palette[commonest[counts[commonest] >= LEAST_FLAT_PIXELS]])


def _packed(pixels: Array) -> Array:
    packed = np.zeros(pixels.shape[:2], np.uint64)
    for channel in range(pixels.shape[2]):
        packed = packed << np.uint64(16) | pixels[..., channel]
    return packed
