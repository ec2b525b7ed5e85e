"""A mask carried into the subbands: the coefficients whose synthesis filters reach any of its pixels."""

import numpy as np

from layercast.codec.jpeg2000.geometry import Subband
from layercast.codec.subbands.layout import LOW_PASS
from layercast.core.picture import Array


def carried(mask: Array, levels: int, reversible: bool) -> dict[Subband, Array]:
    masks: dict[Subband, Array] = {}
    for level in range(1, levels + 1):
        mask, *details = split(mask, reversible)
        masks |= {Subband(level, orientation): each for orientation, each in enumerate(details, 1)}
    return masks | {Subband(levels, LOW_PASS): mask}


def split(ranks: Array, reversible: bool) -> list[Array]:
    """For each orientation, the highest rank among the samples that each coefficient helps to rebuild."""
    return [quarter.T for half in _halves(ranks, reversible) for quarter in _halves(half.T, reversible)]


def _halves(ranks: Array, reversible: bool) -> tuple[Array, Array]:
    """The 5/3 synthesis filters have 3 and 5 taps, and the 9/7 filters 7 and 9."""
    for _ in range(1 if reversible else 3):
        ranks = _spread(ranks)
    return ranks[::2], _spread(ranks)[1::2]


def _spread(ranks: Array) -> Array:
    spread = ranks.copy(order="K")
    np.maximum(spread[1:], ranks[:-1], out=spread[1:])
    np.maximum(spread[:-1], ranks[1:], out=spread[:-1])
    return spread
