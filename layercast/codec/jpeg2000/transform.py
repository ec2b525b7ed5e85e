"""Pixels to subbands, by the standard's colour transforms (Annex G) and wavelets (Annex F)."""

from collections.abc import Iterator

import numpy as np

from layercast.codec.jpeg2000.geometry import Subband
from layercast.codec.subbands import colour, lifting
from layercast.codec.subbands.layout import LOW_PASS
from layercast.core.picture import Array

IRREVERSIBLE = np.array([[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]])
REVERSIBLE = np.array([[0.25, 0.5, 0.25], [0, -1, 1], [1, -1, 0]])
"""Exact when the first component is rounded down."""


def colour_axes(channels: int, reversible: bool) -> Array:
    axes = np.eye(channels, dtype=np.float32)
    if channels >= 3:
        axes[:3, :3] = REVERSIBLE if reversible else IRREVERSIBLE
    return axes


def analyse(pixels: Array, component: int, levels: int, reversible: bool) -> Iterator[tuple[Subband, Array]]:
    """One component's subbands, as float32."""
    channels = pixels.shape[2]
    middle = np.full((1, channels), np.iinfo(pixels.dtype).max // 2 + 1, np.float32)
    colouring = colour.Colouring(middle, colour_axes(channels, reversible)[None])
    plane = colour.component(pixels, component, colouring, None)
    if reversible:
        plane = np.floor(plane).astype(np.int32)
    for level in range(1, levels + 1):
        plane, *details = _split_5_3(plane) if reversible else _split_9_7(plane)
        for orientation, detail in enumerate(details, 1):
            yield Subband(level, orientation), np.ascontiguousarray(detail, np.float32)
    yield Subband(levels, LOW_PASS), np.ascontiguousarray(plane, np.float32)


def _split_9_7(plane: Array) -> list[Array]:
    """The standard scales the low-pass filter to a gain of 1, and the high-pass filter to 2."""
    lifting.analyse(plane, lifting.CDF_9_7)
    unit_gain = lifting.CDF_9_7._replace(low_scale=1 / lifting.CDF_9_7.lone_gain)
    return [
        lifting.subband(plane, orientation)
        * np.float32(lifting.band_scale(unit_gain, plane.shape, orientation))
        for orientation in range(4)
    ]


def _split_5_3(plane: Array) -> list[Array]:
    """Not the native 5/3, which rounds to the nearest where the standard rounds down."""
    return [quarter.T for half in _halves_5_3(plane) for quarter in _halves_5_3(half.T)]


def _halves_5_3(rows: Array) -> tuple[Array, Array]:
    evens, odds = rows[::2], rows[1::2]
    if len(odds) == 0:
        return evens, odds
    high = odds - (evens[: len(odds)] + np.concatenate([evens[1:], evens[-1:]])[: len(odds)] >> 1)
    around = np.concatenate([high[:1], high, high[-1:]])
    return evens + (around[: len(evens)] + around[1 : len(evens) + 1] + 2 >> 2), high
