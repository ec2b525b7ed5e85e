"""Rough vectors from a pyramid of ever smaller frames, so that the search can find fast motion."""

import numpy as np

from layercast.codec.vectors.patches import SIDE, patch_distance
from layercast.codec.video.motion.field import PRECISION
from layercast.codec.video.motion.warping import MARGIN, padded
from layercast.codec.video.pooling import halved
from layercast.core.kernel import lean_kernel, step, word
from layercast.core.picture import Array

SMALLEST_SIDE = 64
FIRST_REACH, LATER_REACH = 6, 1
RESTLESSNESS = 24
"""The squared error that a step of one sample must remove, which keeps flat areas calm."""


def track(frame: Array, reference: Array) -> Array:
    """A vector for each square of two by two cells."""
    pyramid = [(halved(frame), halved(reference))]
    while max(pyramid[-1][0].shape) > SMALLEST_SIDE:
        pyramid.append((halved(pyramid[-1][0]), halved(pyramid[-1][1])))
    vectors, reach = np.zeros((1, 1, 2), np.int64), FIRST_REACH
    for pair in reversed(pyramid):
        coarser, vectors = vectors, np.zeros((*(-(-side // SIDE) for side in pair[0].shape), 2), np.int64)
        _track(padded(*pair), coarser, vectors, reach)
        reach = LATER_REACH
    return vectors * 2 * PRECISION


@lean_kernel
def _track(pair: Array, coarser: Array, vectors: Array, reach: int) -> None:
    for row in range(len(vectors)):
        for column in range(vectors.shape[1]):
            best = word(np.iinfo(np.int64).max), word(0), word(0)
            for down, across in (vectors[row, column], vectors[row - 1, column], vectors[row, column - 1]):
                best = _nearer(pair, row, column, down, across, 0, best)
            for corner in range(4):
                above = min(max(row + (corner & 2) - 1 >> 1, 0), len(coarser) - 1)
                beside = min(max(column + 2 * (corner & 1) - 1 >> 1, 0), coarser.shape[1] - 1)
                down, across = coarser[above, beside]
                best = _nearer(pair, row, column, 2 * down, 2 * across, 0, best)
            _, middle_y, middle_x = best
            for down in range(middle_y - reach, middle_y + reach + 1):
                for across in range(middle_x - reach, middle_x + reach + 1):
                    toll = RESTLESSNESS * (abs(down - middle_y) + abs(across - middle_x))
                    best = _nearer(pair, row, column, down, across, toll, best)
            vectors[row, column, 0], vectors[row, column, 1] = best[1:]


@step
def _nearer(
    pair: Array, row: int, column: int, down: int, across: int, toll: int, best: tuple[int, int, int]
) -> tuple[int, int, int]:
    """The error and the vector: this one's, or the best so far."""
    _, height, stride = pair.shape
    y, x = MARGIN + row * SIDE, MARGIN + column * SIDE
    moved = min(max(y + down, 0), height - SIDE) * stride + min(max(x + across, 0), stride - SIDE)
    error = toll + patch_distance(pair[0], y * stride + x, pair[1], moved, stride)
    return (error, down, across) if error < best[0] else best
