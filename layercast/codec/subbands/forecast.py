"""Guessing, without coding, what coefficients will cost."""

import numpy as np

from layercast.codec.subbands.analysis import Coefficients
from layercast.core.picture import Array

BITS_FOR_A_COEFFICIENT = 5.6
"""The bits in a stream for each significant coefficient. It varies little with picture and rate."""

SAMPLES = 100_000


def last_threshold(coefficients: Coefficients, size: int | None) -> float:
    """The least magnitude that is still significant when `size` bytes run out."""
    stride = max(1, len(coefficients.values) // SAMPLES) | 1
    magnitudes = np.abs(coefficients.values[::stride])
    smaller = 0 if size is None else int(len(magnitudes) - 8 * size / BITS_FOR_A_COEFFICIENT / stride)
    return max(float(np.partition(magnitudes, smaller)[smaller]), 1.0) if smaller > 0 else 1.0


def bits_in_effect(values: Array, threshold: float) -> Array:
    """Each coefficient's bits if it is coded, or the worth in bits of its error if it is not."""
    ratio = np.abs(values).astype(np.float32) / threshold
    return np.asarray(np.minimum(5 * ratio**2, 5 + 1.5 * np.log2(np.maximum(ratio, 1))))
