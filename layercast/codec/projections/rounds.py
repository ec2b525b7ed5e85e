"""Projecting in turn onto the planes whose hidden wavelets are zero, and those with the right visible pixels.

Only hidden pixels ever change, so the visible ones are exact however early the rounds stop.
"""

from typing import NamedTuple

import numpy as np

from layercast.codec.projections.pyramid import compose, decompose
from layercast.codec.subbands.lifting import Wavelet
from layercast.core.picture import Array

RUNAWAY = 4
"""Only orthogonal wavelets are sure to converge. Rounds that multiply the distance by this are given up."""


class Pace(NamedTuple):
    overshoot: float = 1.5
    """How far each step goes, where 1 lands on the set."""

    rounds: int = 10
    """The most that are taken."""

    tolerance: float = 0.02
    """The rounds have converged once the distance is down to this share of the first."""


def project(plane: Array, hidden: Array, cancelled: list[Array], wavelet: Wavelet, pace: Pace) -> list[float]:
    """Change a plane's hidden pixels in place, so that its `cancelled` wavelets go towards zero.

    Returns each round's distance: how wrong the visible pixels were with those wavelets left out.
    """
    overshoot, visible = np.float32(pace.overshoot), (~hidden).astype(np.float32)
    current, distances = plane.copy(), []
    for _ in range(pace.rounds):
        pyramid = decompose(current, wavelet, len(cancelled))
        for level, flags in zip(pyramid, cancelled, strict=True):
            level *= flags
        unwanted = compose(pyramid, wavelet)
        distances.append(float(np.linalg.norm((plane - current + unwanted) * visible)))
        if distances[-1] > RUNAWAY * distances[0]:
            return distances
        current -= overshoot * unwanted
        current += overshoot * visible * (plane - current)
        if distances[-1] <= pace.tolerance * distances[0]:
            break
    np.copyto(plane, current, where=hidden)
    return distances
