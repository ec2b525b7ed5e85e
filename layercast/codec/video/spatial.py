"""One plane of one frame to quantised subbands, and back."""

from collections.abc import Iterator, Sequence

import numpy as np

from layercast.codec.subbands.analysis import quantise_band
from layercast.codec.subbands.layout import BLOCK_CELLS, LOW_PASS, Band, Layout
from layercast.codec.subbands.lifting import CDF_9_7, analyse, band_scale, subband, synthesise
from layercast.codec.subbands.store import Store
from layercast.codec.subbands.synthesis import dequantise_band
from layercast.core.picture import Array

Emphasis = Sequence[Array] | None
"""For each level from 0, the factor by which priorities raise each cell's coefficients."""


def subbands_of(plane: Array, layout: Layout, emphasis: Emphasis) -> Iterator[tuple[Band, Array]]:
    """Nearly orthonormal, but for the emphasis. `plane` is used up."""
    for level in range(1, layout.levels + 1):
        analyse(plane, CDF_9_7)
        low, *details = (
            subband(plane, side) * np.float32(band_scale(CDF_9_7, plane.shape, side)) for side in range(4)
        )
        for band, values in zip(layout.details(level, 0), details, strict=True):
            yield band, values * _factors(emphasis, level, values) if emphasis else values
        plane = low
    yield layout.bands[0], plane * _factors(emphasis, layout.levels, plane) if emphasis else plane


def quantise_plane(plane: Array, layout: Layout, store: Store, gain: float, emphasis: Emphasis) -> None:
    for band, values in subbands_of(plane, layout, emphasis):
        cells = layout.grids[band.level].view(store.values, band.origin)
        quantise_band(values, np.float32(gain), cells, store.peaks[band.origin // BLOCK_CELLS :])


def restore_plane(layout: Layout, store: Store, gain: float, emphasis: Emphasis, last_level: int) -> Array:
    """The plane at the resolution of `last_level`."""

    def dequantise(band: Band, plane: Array, top: int, left: int, spacing: int, scale: float) -> None:
        grid = layout.grids[band.level]
        known = grid.view(store.values, band.origin), grid.view(store.status, band.origin)
        width = plane.shape[1] - left if left else grid.width
        dequantise_band(*known, np.float32(1 / (scale * gain)), -1, plane, top, left, spacing, width)
        if emphasis:
            values = plane[top::spacing, left : left + width]
            values /= _factors(emphasis, band.level, values)

    plane = np.empty(layout.shape(layout.levels), np.float32)
    dequantise(layout.bands[0], plane, 0, 0, 1, 1.0)
    for level in range(layout.levels, last_level, -1):
        shape = layout.shape(level - 1)
        low, plane = plane, np.empty(shape, np.float32)
        np.multiply(low, np.float32(1 / band_scale(CDF_9_7, shape, LOW_PASS)), out=subband(plane, LOW_PASS))
        for band in layout.details(level, 0):
            top, left = band.orientation >> 1, (band.orientation & 1) * low.shape[1]
            dequantise(band, plane, top, left, 2, band_scale(CDF_9_7, shape, band.orientation))
        synthesise(plane, CDF_9_7)
    halvings = sum(side > 1 for level in range(last_level) for side in layout.shape(level))
    return plane * np.float32(2 ** (-halvings / 2)) if halvings else plane


def _factors(emphasis: Sequence[Array], level: int, values: Array) -> Array:
    return emphasis[level][: values.shape[0], : values.shape[1]]
