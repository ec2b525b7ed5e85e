"""Where the projections start: a smooth guess at hidden pixels, which keeps no trace of what they were."""

import numpy as np

from layercast.core.picture import Array


def smoothly_filled(plane: Array, hidden: Array) -> Array:
    """Each hidden pixel takes about the mean of the nearest visible ones; 0 if there are none."""
    return _means(np.where(hidden, np.float32(0), plane), (~hidden).astype(np.float32))


def _means(sums: Array, counts: Array) -> Array:
    from scipy.ndimage import uniform_filter

    means: Array = sums / np.maximum(counts, 1)
    if counts.all() or counts.size == 1:
        return means
    height, width = counts.shape
    coarse = _means(_added_in_fours(sums), _added_in_fours(counts))
    return np.where(counts > 0, means, uniform_filter(coarse.repeat(2, 0).repeat(2, 1)[:height, :width], 3))


def _added_in_fours(values: Array) -> Array:
    even = np.pad(values, [(0, side % 2) for side in values.shape])
    return np.asarray(even[::2, ::2] + even[::2, 1::2] + even[1::2, ::2] + even[1::2, 1::2])
