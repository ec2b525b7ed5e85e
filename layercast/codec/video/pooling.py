"""Planes at half the size, and at twice."""

import numpy as np

from layercast.core.picture import Array


def halved(plane: Array, down: int = 1, across: int = 1) -> Array:
    """Means of pairs along each chosen axis. An odd last sample stands alone."""
    for axis, chosen in enumerate((down, across)):
        if chosen:
            lines = np.moveaxis(plane, axis, 0)
            means, pairs = lines[::2].astype(np.float32), len(lines) // 2
            means[:pairs] += lines[1::2]
            means[:pairs] *= 0.5
            plane = np.moveaxis(means, 0, axis)
    return plane


def doubled(plane: Array, shape: tuple[int, ...]) -> Array:
    return plane.repeat(2, axis=0).repeat(2, axis=1)[: shape[0], : shape[1]]
