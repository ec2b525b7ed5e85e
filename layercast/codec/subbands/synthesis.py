"""Whatever is known of the coefficients, back to pixels."""

from collections.abc import Callable

import numpy as np

from layercast.codec.header import Header
from layercast.codec.subbands import borders, colour
from layercast.codec.subbands.analysis import Cuts, layout_of, wavelet_of
from layercast.codec.subbands.bits import FIRST_OFFSET, LATER_OFFSET
from layercast.codec.subbands.layout import BLOCK, LOW_PASS, Band
from layercast.codec.subbands.lifting import band_scale, subband, synthesise
from layercast.codec.subbands.store import PLANE_MASK
from layercast.codec.subbands.weights import band_weight
from layercast.core.kernel import lean_kernel
from layercast.core.picture import Array

Restorer = Callable[[Array, int], None]
"""Improves a level's transformed planes in place, before they are synthesised."""

MEAN_ROUNDING_LOSS = 0.375
"""The reversible colour transform drops 0 to 3 quarters. With their mean put back, rounding is exact."""


def synthesise_components(
    values: Array, status: Array, header: Header, cuts: Cuts, last_level: int, restore: Restorer | None
) -> Array:
    """A plane for each component, at the resolution of `last_level`."""
    layout, wavelet = layout_of(header), wavelet_of(header)

    def dequantise(band: Band, plane: Array, top: int, left: int, spacing: int, scale: float) -> None:
        grid, weight = layout.grids[band.level], band_weight(header, band)
        known = grid.view(values, band.origin), grid.view(status, band.origin)
        width = plane.shape[1] - left if left else grid.width
        exact_plane = weight.lowest_plane if header.lossless else -1
        dequantise_band(
            *known, np.float32(1 / (scale * weight.factor)), exact_plane, plane, top, left, spacing, width
        )

    planes = np.empty((header.channels, *layout.shape(header.levels)), np.float32)
    for band, plane in zip(layout.bands, planes, strict=False):
        dequantise(band, plane, 0, 0, 1, 1.0)
    for level in range(header.levels, last_level, -1):
        if cuts.classes:
            for plane in planes:
                borders.change_classes(
                    plane, cuts.handed_down(level), cuts.classes[level], header.lossless, -1
                )
        shape = layout.shape(level - 1)
        low, planes = planes, np.empty((header.channels, *shape), np.float32)
        np.multiply(low, np.float32(1 / band_scale(wavelet, shape, LOW_PASS)), out=subband(planes, LOW_PASS))
        del low
        for component, plane in enumerate(planes):
            for band in layout.details(level, component):
                left = (band.orientation & 1) * layout.grids[level].width
                dequantise(
                    band, plane, band.orientation >> 1, left, 2, band_scale(wavelet, shape, band.orientation)
                )
        if restore:
            restore(planes, level)
        for plane in planes:
            synthesise(plane, wavelet, cuts.at(level - 1))
    return planes


def pixels_of(planes: Array, header: Header, cuts: Cuts, level: int) -> Array:
    """The (H, W, channels) picture from its components at this level."""
    layout, wavelet = layout_of(header), wavelet_of(header)
    gain = 1.0
    for shape in map(layout.shape, range(level)):
        gain *= band_scale(wavelet, shape, LOW_PASS) * wavelet.lone_gain ** sum(side > 1 for side in shape)
    if header.lossless and header.channels >= 3:
        planes[0] += MEAN_ROUNDING_LOSS
    return colour.to_pixels(
        planes, gain, cuts.colouring, cuts.at(level), np.uint16 if header.deep else np.uint8
    )


@lean_kernel
def dequantise_band(
    values: Array,
    status: Array,
    unit: np.float32,
    exact_plane: int,
    plane: Array,
    top: int,
    left: int,
    spacing: int,
    width: int,
) -> None:
    first, later, zero = np.float32(FIRST_OFFSET), np.float32(LATER_OFFSET), np.float32(0)
    for row, y in enumerate(range(top, len(plane), spacing)):
        known, states, out = values[row + BLOCK, BLOCK:], status[row + BLOCK, BLOCK:], plane[y, left:]
        for x in range(width):
            lowest = np.int32(states[x] & PLANE_MASK)
            magnitude, interval = np.float32(abs(known[x])), np.float32(np.int32(1 << lowest))
            offset = zero if lowest == exact_plane else first if magnitude == interval else later
            magnitude = (magnitude + offset * interval) * unit
            out[x] = magnitude if known[x] > 0 else -magnitude if known[x] < 0 else zero
