"""How much each band matters: the factor that takes its coefficients to the integers that are coded."""

from math import exp, log2
from typing import NamedTuple

from layercast.codec.header import Header
from layercast.codec.subbands.layout import LOW_PASS, Band

PIXELS_PER_DEGREE = 48
PEAK_FREQUENCY = 8.0
CHROMA_ACUITY = 0.6
"""The eye resolves colour to about this share of the frequency that it resolves brightness."""


ENERGIES_9_7 = ((1.0, 1.0), (0.983, 1.040), (1.031, 0.967), (1.052, 1.040), (1.058, 1.075), (1.060, 1.086))
"""Of the low-pass and high-pass synthesis functions in one dimension, by level."""

CUBIC_ENERGIES = ((1.0, 1.0), (0.82, 1.31), (0.802, 0.934), (0.801, 0.897), (0.801, 0.894))
"""The same for the masked wavelet with nothing masked. These are far enough from 1 to scale its bands."""


class BandWeight(NamedTuple):
    factor: float
    lowest_plane: int
    """Lossless bands are weighted by a shift, which leaves nothing to code in the planes below it."""

    error: float
    """The weighted squared error in the picture for each squared unit of the coded integers."""


def band_weight(header: Header, band: Band) -> BandWeight:
    is_chroma = header.channels >= 3 and band.component in (1, 2)
    sensitivity = visual_sensitivity(band.level, band.orientation, is_chroma) if header.visual else 1.0
    if not header.lossless and header.transform == "masked":
        return BandWeight(sensitivity * _energy(band, CUBIC_ENERGIES) ** 0.5 / header.step, 0, header.step**2)
    if not header.lossless:
        return BandWeight(sensitivity / header.step, 0, header.step**2 * energy_9_7(band))
    colour_norm = 1.0 if header.channels < 3 or band.component == 3 else 0.83 if is_chroma else 1.73
    norm = _reversible_norm(band) * colour_norm * sensitivity
    shift = max(0, round(log2(norm / 0.85)))
    return BandWeight(2.0**shift, shift, norm**2 / 4**shift)


def visual_sensitivity(level: int, orientation: int, is_chroma: bool) -> float:
    """Mannos and Sakrison's contrast sensitivity at the band's centre, held at 1 below its peak."""

    def response(cycles_per_degree: float) -> float:
        return (0.0192 + 0.114 * cycles_per_degree) * exp(-float((0.114 * cycles_per_degree) ** 1.1))

    if orientation == LOW_PASS:
        return 1.0
    frequency = 0.75 * PIXELS_PER_DEGREE / 2**level * (2**0.5 if orientation == 3 else 1)
    frequency /= CHROMA_ACUITY if is_chroma else 1
    return response(max(frequency, PEAK_FREQUENCY)) / response(PEAK_FREQUENCY)


def energy_9_7(band: Band) -> float:
    """The squared length of the band's synthesis functions, which are not quite orthonormal."""
    return _energy(band, ENERGIES_9_7)


def _energy(band: Band, energies: tuple[tuple[float, float], ...]) -> float:
    low, high = energies[min(band.level, len(energies) - 1)]
    return (high if band.orientation & 1 else low) * (high if band.orientation & 2 else low)


def _reversible_norm(band: Band) -> float:
    """The length of the band's synthesis functions under the 5/3 wavelet."""
    size = 2.0**band.level
    low, high = (2 * size**2 + 1) / (3 * size), (3 * size**2 + 11) / (16 * size)
    return float(((high if band.orientation & 1 else low) * (high if band.orientation & 2 else low)) ** 0.5)
