"""Regions' priorities as codes, and as the emphasis that they give each coefficient."""

from collections.abc import Mapping

import numpy as np

from layercast.codec.video.pooling import blurred, doubled, halved
from layercast.codec.video.spatial import Emphasis
from layercast.core.picture import Array

HIDDEN = 0
STEPS_IN_OCTAVE = 4
MOST_CODE = 1 + 16 * STEPS_IN_OCTAVE
HIDDEN_WEIGHT = 1 / 16


def priority_codes(labels: Array, priority: Mapping[int, float]) -> Array:
    """HIDDEN, or 1 and up for weights from the least."""
    weights = np.array([float(priority.get(label, 1)) for label in labels.tolist()])
    least = max(weights[weights > 0].min(initial=np.inf), weights.max() / 2**16)
    octaves = np.log2(np.maximum(weights / least, 1))
    return np.where(weights > 0, 1 + np.rint(octaves * STEPS_IN_OCTAVE), HIDDEN).astype(np.int64)


def weights_of(codes: Array, regions: Array) -> Array | None:
    """Each pixel's weight, or None if all regions weigh the same."""
    if (codes == 1).all():
        return None
    weights = np.where(codes == HIDDEN, HIDDEN_WEIGHT, 2 ** ((codes - 1) / STEPS_IN_OCTAVE))
    return np.asarray(weights.astype(np.float32)[regions])


def emphasis_of(weights: Array | None, halving: tuple[int, int], levels: int) -> Emphasis:
    """From each pixel's weight, for a plane that is halved so."""
    if weights is None:
        return None
    pyramid = [halved(weights, *halving)]
    for _ in range(levels):
        pyramid.append(halved(pyramid[-1]))
    # A coefficient reaches into the cells around its own.
    return [np.sqrt(blurred(means)) for means in pyramid]


def without_hidden(plane: Array, shown: Array) -> Array:
    """Hidden samples take the means of the shown ones around them, which tell nothing and cost little."""
    if shown.all() or not shown.any():
        return np.asarray(plane * shown)
    shares = halved(shown)
    around = without_hidden(halved(plane * shown) / np.maximum(shares, 0.25), shares > 0)
    return np.where(shown, plane, doubled(around, plane.shape))
