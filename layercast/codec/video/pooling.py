"""Planes at half the size, at twice, and blurred."""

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


def blurred(plane: Array) -> Array:
    """By 1, 2, 1 each way, with the edges repeated."""
    wider = np.pad(plane, 1, mode="edge")
    rows = wider[:-2] + 2 * wider[1:-1] + wider[2:]
    return np.asarray((rows[:, :-2] + 2 * rows[:, 1:-1] + rows[:, 2:]) / 16)


def doubled(plane: Array, shape: tuple[int, ...]) -> Array:
    return plane.repeat(2, axis=0).repeat(2, axis=1)[: shape[0], : shape[1]]
