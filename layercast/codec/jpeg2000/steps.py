"""The quantiser step at which a budget ends with the lowest plane, so that no more than that is coded."""

from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from layercast.codec.jpeg2000.bands import Band
from layercast.core.picture import Array

FINEST_STEP = 0.5
STEPS_IN_OCTAVE = 64
SAMPLES_IN_BAND = 4000
BITS_FOR_A_COEFFICIENT = 3.8
"""Beyond those of its magnitude, for each that is significant. It varies little with picture and rate."""

LEAST_SLACK = 0.04
MOST_RETRIES = 2


def fit_step(
    bands: Sequence[Band], size: int, coded_size: Callable[[float], int], coarsest: float, is_tight: bool
) -> float:
    """One that gives `size` bytes or more, if any does. If `is_tight`, only a little more.

    The more a try costs, the more slack it is allowed.
    """
    slack = max(size / sum(band.values.size for band in bands), LEAST_SLACK)
    octaves, sizes = _forecast(bands)
    asked = aim = size * (1 + slack / 2)
    for tries in count():
        step = min(FINEST_STEP * 2 ** float(np.interp(asked, sizes, octaves)), coarsest)
        found = coded_size(step)
        is_close = not is_tight or found <= size * (1 + slack) or tries >= MOST_RETRIES
        if is_close if found >= size else step == FINEST_STEP:
            break
        asked *= aim / max(found, aim / 4)
    return step


def _forecast(bands: Sequence[Band]) -> tuple[Array, Array]:
    """Falling octaves above the finest step, and the rising bytes that each should take."""
    strides = [band.values.size // SAMPLES_IN_BAND | 1 for band in bands]
    samples = [
        np.abs(band.values.ravel()[::stride]) * (band.weight**0.5 / FINEST_STEP)
        for band, stride in zip(bands, strides, strict=True)
    ]
    magnitudes, shares = np.concatenate(samples), np.repeat(strides, [len(each) for each in samples])
    ranks = (np.log2(magnitudes[magnitudes >= 1]) * STEPS_IN_OCTAVE).astype(int)
    significant = np.cumsum(np.bincount(ranks, shares[magnitudes >= 1], minlength=1)[::-1])
    bits = BITS_FOR_A_COEFFICIENT * significant + np.cumsum(significant) / STEPS_IN_OCTAVE
    return np.arange(len(bits))[::-1] / STEPS_IN_OCTAVE, bits / 8
