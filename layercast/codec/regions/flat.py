"""Finding the regions that may pay for themselves: the flat colours of a chart, map or cartoon."""

import numpy as np

from layercast.core.picture import Array

SAMPLED_PIXELS = 40_000
LEAST_FLAT_SHARE = 0.35
MOST_COLOURS = 64
LEAST_FLAT_PIXELS = 12
BLEND_REACH = 2
"""A pixel this near to a palette colour is taken to be an edge's blend, and joins a neighbour."""


def flat_regions(pixels: Array) -> Array | None:
    """A label for each flat colour, and one for whatever is left. None for a photograph, and quickly."""
    stride = max(1, round(np.sqrt(pixels.shape[0] * pixels.shape[1] / SAMPLED_PIXELS)))
    here, beyond = pixels[:-1:stride, :-1:stride], pixels[1::stride, 1::stride]
    if here.size == 0 or (_packed(here) == _packed(beyond)).mean() < LEAST_FLAT_SHARE:
        return None
    colours = _packed(pixels)
    corner = colours[:-1, :-1]
    is_flat = (corner == colours[1:, :-1]) & (corner == colours[:-1, 1:]) & (corner == colours[1:, 1:])
    palette, counts = np.unique(colours, return_counts=True)
    if len(palette) > MOST_COLOURS:
        palette, counts = np.unique(corner[is_flat], return_counts=True)
        commonest = np.argsort(-counts, kind="stable")[:MOST_COLOURS]
        palette = np.sort(palette[commonest[counts[commonest] >= LEAST_FLAT_PIXELS]])
    if len(palette) == 0:
        return None
    labels = np.searchsorted(palette, colours)
    labels[palette[np.minimum(labels, len(palette) - 1)] != colours] = len(palette)
    _absorb_blends(labels, pixels, palette)
    return labels if labels.min() < labels.max() else None


def _packed(pixels: Array) -> Array:
    packed = np.zeros(pixels.shape[:2], np.uint64)
    for channel in range(pixels.shape[2]):
        packed = packed << np.uint64(16) | pixels[..., channel]
    return packed


def _absorb_blends(labels: Array, pixels: Array, palette: Array) -> None:
    """Give each pixel outside the palette the most similar flat colour within reach, if there is one."""
    shifts = np.arange(pixels.shape[2], dtype=np.uint64)[::-1] * np.uint64(16)
    colours = (palette[:, None] >> shifts).astype(np.uint16).astype(np.float32)
    rest, (rows, columns) = len(palette), np.nonzero(labels == len(palette))
    around, own = np.pad(labels, BLEND_REACH, constant_values=rest), pixels[rows, columns].astype(np.float32)
    best, least = np.full(len(rows), rest), np.full(len(rows), np.inf)
    for down, across in np.ndindex(2 * BLEND_REACH + 1, 2 * BLEND_REACH + 1):
        offered = around[rows + down, columns + across]
        distance = np.where(offered < rest, ((colours[offered % rest] - own) ** 2).sum(axis=1), np.inf)
        best, least = np.where(distance < least, offered, best), np.minimum(distance, least)
    labels[rows, columns] = best
