"""A picture's subbands, each with its part of the region and what its errors cost."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pywt

from layercast.codec.jpeg2000.geometry import Subband, Tile
from layercast.codec.jpeg2000.interest import Interest
from layercast.codec.jpeg2000.shifting import Overlap, overlap_of
from layercast.codec.jpeg2000.support import carried
from layercast.codec.jpeg2000.transform import analyse, colour_axes
from layercast.codec.subbands.weights import visual_sensitivity
from layercast.core.picture import Array


class Band(NamedTuple):
    component: int
    subband: Subband
    values: Array
    weight: float
    """The weighted squared error in the picture for each squared unit of the values."""

    overlap: Overlap | None
    peak: np.float32
    background_peak: np.float32
    """The largest magnitude in the overlap's background."""

    @property
    def energy(self) -> float:
        return float(np.einsum("ij,ij", self.values, self.values, dtype=np.float64))


def find_bands(interest: Interest, tile: Tile, reversible: bool, visual: bool) -> list[Band]:
    """Coefficients that reach no pixel that is sent are made zero, but alpha is needed everywhere."""
    regions, sent = (
        {} if mask is None else carried(mask, tile.levels, reversible)
        for mask in (interest.region, interest.sent)
    )
    overlaps = {subband: overlap_of(region, tile) for subband, region in regions.items() if region.size}
    colour_energies = (np.linalg.inv(colour_axes(tile.components, reversible)) ** 2).sum(axis=0)
    bands = []
    for component, colour_energy in enumerate(colour_energies.tolist()):
        is_alpha = tile.components in (2, 4) and component == tile.components - 1
        is_chroma = tile.components >= 3 and component in (1, 2)
        for subband, values in analyse(interest.pixels, component, tile.levels, reversible):
            if values.size == 0:
                continue
            if sent and not is_alpha:
                values *= sent[subband]
            weight = colour_energy * _energy(tile, subband, reversible)
            weight *= visual_sensitivity(*subband, is_chroma) ** 2 if visual else 1
            overlap, magnitudes = overlaps.get(subband), np.abs(values)
            background_peak = (magnitudes * overlap.background).max() if overlap else np.float32(0)
            bands.append(Band(component, subband, values, weight, overlap, magnitudes.max(), background_peak))
    return bands


def _energy(tile: Tile, subband: Subband, reversible: bool) -> float:
    """The squared length of the band's synthesis functions. A side of one sample is split no further."""
    down, across = (min(subband.level, (side - 1).bit_length()) for side in (tile.height, tile.width))
    return _line_energy(down, subband.orientation >> 1, reversible) * _line_energy(
        across, subband.orientation & 1, reversible
    )


@cache
def _line_energy(level: int, is_high: int, reversible: bool) -> float:
    wavelet = pywt.Wavelet("bior2.2" if reversible else "bior4.4")
    low, high = np.multiply(wavelet.rec_lo, 2**0.5), np.divide(wavelet.rec_hi, 2**0.5)
    function = np.ones(1)
    for number in range(level):
        function = np.convolve(np.kron(function, [1, 0]), high if is_high and number == 0 else low)
    return float(function @ function)
