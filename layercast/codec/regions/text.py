"""Finding the text of a page: thin marks of even ink that stand clear of what is around them.

It reads nothing, so rules and line art count as text too. The constants were chosen on made-up pages.
"""

import logging

import numpy as np

from layercast.core.picture import Array

log = logging.getLogger(__name__)

LUMA = np.float32([0.299, 0.587, 0.114])
STROKE_SHARE, LEAST_STROKE_BOUND = 0.02, 11
"""A stroke is narrower than this share of the page's longer side, or than this many pixels."""

LEAST_CONTRAST = 0.15
GRAIN = 0.02
"""Both as shares of white."""

LEAST_CLARITY = 1.7
"""A mark's contrast, over the spread of the shades in it and around it."""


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
    from scipy.ndimage import grey_closing, label, maximum_filter

    bound = max(int(STROKE_SHARE * max(grey.shape)), LEAST_STROKE_BOUND) | 1
    darkness = grey_closing(grey, bound) - grey
    darkest = maximum_filter(darkness, bound // 2 | 1)
    # A blurred stroke's true edge lies half-way between its ink and the paper.
    marks, count = label((darkness > darkest / 2) & (darkest > LEAST_CONTRAST), np.ones((3, 3)))
    surroundings = maximum_filter(marks, 7) * (maximum_filter(marks, 3) == 0)
    (ink, ink_variance), (paper, paper_variance) = (
        _shades(grey, each, count) for each in (marks, surroundings)
    )
    is_clear = paper - ink > LEAST_CLARITY * (np.sqrt(ink_variance + paper_variance) + GRAIN)
    return np.asarray(darkness * (is_clear[marks] & (marks > 0)))


def _shades(grey: Array, labels: Array, count: int) -> tuple[Array, Array]:
    """The mean and the variance under each label."""
    areas, sums, squares = (
        np.bincount(labels.reshape(-1), grey.reshape(-1) ** n, count + 1) for n in range(3)
    )
    means = sums / np.maximum(areas, 1)
    return means, np.maximum(squares / np.maximum(areas, 1) - means**2, 0)
