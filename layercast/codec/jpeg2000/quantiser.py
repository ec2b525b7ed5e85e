"""The subbands' quantiser steps and the region's shift, and the integers that they give.

Equations are numbered as in the paper that `shifting` names.
"""

from collections.abc import Sequence
from math import frexp

import numpy as np

from layercast.codec.jpeg2000.bands import Band
from layercast.codec.jpeg2000.dead_zone import quantise_thriftily
from layercast.codec.jpeg2000.geometry import Subband, Tile, resolutions
from layercast.codec.jpeg2000.markers import MANTISSA_BITS, Quantisation
from layercast.codec.jpeg2000.shifting import choose_shift, low_shift, planes_to_remove, shift_up
from layercast.codec.options import CodecOptions
from layercast.core.picture import Array

USUAL_GUARD_BITS = 2
COLOUR_GAIN = 3**0.5
"""About the length of each of the irreversible colour transform's axes."""

STRICT_URGENCY = 2.0**80
"""So that the least of the region goes before the most of the background."""


class Quantiser:
    def __init__(
        self, bands: Sequence[Band], tile: Tile, bits: int, options: CodecOptions, step: float
    ) -> None:
        """`step` is in sample values, as for an orthonormal transform. Lossless coding ignores it."""
        fraction, power = frexp(step / COLOUR_GAIN if tile.components >= 3 else step)
        self._bits, self.is_reversible = bits, bool(options.lossless)
        self._mantissa = None if options.lossless else int((2 * fraction - 1) * (1 << MANTISSA_BITS))
        self._exponents = [
            {
                subband: self._range(subband) if options.lossless else bits + subband.level + 1 - power
                for subbands in resolutions(tile.levels)
                for subband in subbands
            }
            for _ in range(tile.components)
        ]
        if options.roi == "maxshift-like":
            # The paper's equation 8 adds to the exponent, but by its equation 2 a larger step needs less.
            for band in bands:
                removed = planes_to_remove(self._planes(band, band.background_peak), low_shift(options))
                self._exponents[band.component][band.subband] -= removed
        self._guard_bits = max(
            USUAL_GUARD_BITS, *(self._planes(band, band.peak) + 1 - self._exponent(band) for band in bands)
        )
        self.shift = 0
        if any(band.overlap for band in bands):
            planes = max(self._planes(band, band.peak) for band in bands)
            background_planes = max(self._planes(band, band.background_peak) for band in bands)
            self.shift = choose_shift(planes, background_planes, options)
        self.urgency = STRICT_URGENCY if options.roi_method == "maxshift" else 4.0**self.shift
        """How much more the region's error counts in the order of passes."""

    @property
    def quantisations(self) -> list[Quantisation]:
        """For each component."""
        return [
            Quantisation(self._guard_bits, list(each.values()), self._mantissa) for each in self._exponents
        ]

    def step(self, band: Band) -> np.float32:
        """Equation 2."""
        if self._mantissa is None:
            return np.float32(1)
        power = self._range(band.subband) - self._exponent(band)
        return np.float32(2.0**power * (1 + self._mantissa / (1 << MANTISSA_BITS)))

    def nominal_planes(self, band: Band) -> int:
        """Equation 1, and the shift: the planes from which a decoder counts down."""
        return self._guard_bits + self._exponent(band) - 1 + self.shift

    def quantise(self, band: Band) -> tuple[Array, Array]:
        """The indices, shifted, and the values in steps."""
        values = band.values / self.step(band)
        indices = values.astype(np.int32) if self.is_reversible else quantise_thriftily(values)
        if band.overlap:
            shift_up(indices, band.overlap.background, self.shift, self.is_reversible)
        return indices, values

    def _range(self, subband: Subband) -> int:
        return self._bits + subband.orientation.bit_count()

    def _exponent(self, band: Band) -> int:
        return self._exponents[band.component][band.subband]

    def _planes(self, band: Band, magnitude: np.float32) -> int:
        return int(magnitude / self.step(band)).bit_length()
