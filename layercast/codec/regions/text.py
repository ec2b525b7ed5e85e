"""Finding the text of a page: thin marks of even ink that stand clear of what is around them.

It reads nothing, so rules and line art count as text too. The constants were chosen on made-up pages.
"""

import logging

import numpy as np

from layercast.core.picture import Array

log = logging.getLogger(__name__)

LUMA = np.array([0.299, 0.587, 0.114], np.float32)
STROKE_SHARE, LEAST_STROKE_BOUND = 0.02, 11
"""A stroke is narrower than this share of the page's longer side, or than this many pixels."""

LEAST_CONTRAST = 0.15
GRAIN = 0.02
"""Both as shares of white."""

LEAST_CLARITY = 1.7
"""A mark's contrast, over the spread of the shades in it and around it."""

LEAST_SHARE_OF_INK = 0.4
"""A mark that is fainter than this, beside the darkest ink near it, is part of the picture."""


def find_text(pixels: Array) -> Array:
    """Labels for an (H, W) or (H, W, channels) page: 1 for its text, whether dark or light, and else 0."""
    samples = np.atleast_3d(pixels) / np.float32(np.iinfo(pixels.dtype).max)
    grey = samples[..., :3] @ LUMA if samples.shape[2] >= len(LUMA) else samples[..., 0]
    text = max(_clear_ink(grey), _clear_ink(1 - grey), key=np.sum) > 0
    if not text.any():
        log.warning("no text was found, so the picture is one region")
    return np.asarray(text, np.int32)


def _clear_ink(grey: Array) -> Array:
    """How much darker than the paper each pixel of a clear mark is; 0 elsewhere."""
    from scipy.ndimage import grey_closing, label, maximum_filter, uniform_filter

    bound = max(int(STROKE_SHARE * max(grey.shape)), LEAST_STROKE_BOUND) | 1
    darkness = grey_closing(grey, bound) - grey
    darkest = maximum_filter(darkness, bound // 2 | 1)
    # A blurred stroke's true edge lies half-way between its ink and the paper.
    is_ink = (darkness > darkest / 2) & (darkest > LEAST_CONTRAST)
    marks = label(is_ink, np.ones((3, 3)))[0][is_ink] - 1

    def total(values: Array) -> Array:
        return np.bincount(marks, values[is_ink])

    is_paper = ~maximum_filter(is_ink, 3)
    ink, ink_variance = _shade(*(total(grey**power) for power in range(3)))
    paper, paper_variance = _shade(*(total(uniform_filter(is_paper * grey**power, 7)) for power in range(3)))
    is_clear = paper - ink > LEAST_CLARITY * (np.sqrt(ink_variance + paper_variance) + GRAIN)
    is_clear &= total(darkest) > LEAST_SHARE_OF_INK * total(maximum_filter(darkness, 3 * bound))
    clear_ink = np.zeros_like(grey)
    clear_ink[is_ink] = darkness[is_ink] * is_clear[marks]
    return clear_ink


def _shade(areas: Array, sums: Array, squares: Array) -> tuple[Array, Array]:
    """Means and variances."""
    areas = np.maximum(areas, 1e-3)
    return sums / areas, np.maximum(squares / areas - (sums / areas) ** 2, 0)
