"""The plain and multi-scale forms. Each is set up once for a mask, and then fills any number of planes."""

import numpy as np

from layercast.codec.projections.cancelled import cancelled_wavelets
from layercast.codec.projections.rounds import Pace, project
from layercast.codec.regions.partition import largest_in_cells
from layercast.codec.subbands.layout import LOW_PASS
from layercast.codec.subbands.lifting import Wavelet, analyse, subband, synthesise
from layercast.core.picture import Array


class Plain:
    """Every round goes through all the levels."""

    def __init__(self, hidden: Array, wavelet: Wavelet, levels: int, pace: Pace) -> None:
        self._hidden, self._wavelet, self._pace = hidden, wavelet, pace
        self._cancelled = cancelled_wavelets(hidden, wavelet, levels)

    def fill(self, plane: Array) -> list[float]:
        """Change a float32 plane's hidden pixels in place. Returns the distance at each round."""
        return project(plane, self._hidden, self._cancelled, self._wavelet, self._pace)


class MultiScale:
    """One level at a time, from the finest. Wavelets of one scale overlap little, so they settle quickly."""

    def __init__(self, hidden: Array, wavelet: Wavelet, levels: int, pace: Pace) -> None:
        self._hidden, self._wavelet = hidden, wavelet
        self._finest = Plain(hidden, wavelet, 1, pace)
        coarser = ~largest_in_cells(~hidden)  # A sample is hidden if all its four pixels are.
        self._coarser = (
            MultiScale(coarser, wavelet, levels - 1, pace) if levels > 1 and coarser.any() else None
        )

    def fill(self, plane: Array) -> list[float]:
        """As `Plain.fill`, with the rounds of each level in turn."""
        distances = self._finest.fill(plane)
        if self._coarser:
            transformed = plane.copy()
            analyse(transformed, self._wavelet)
            low = subband(transformed, LOW_PASS).copy()
            distances += self._coarser.fill(low)
            subband(transformed, LOW_PASS)[:] = low
            synthesise(transformed, self._wavelet)
            # Coarser changes spill a little onto visible pixels, which keep their own values.
            np.copyto(plane, transformed, where=self._hidden)
        return distances
