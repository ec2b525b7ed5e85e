"""A picture to quantised subband coefficients."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from layercast.codec.header import Header
from layercast.codec.subbands import borders, colour
from layercast.codec.subbands.colour import Colouring, colouring_of
from layercast.codec.subbands.layout import BLOCK, BLOCK_CELLS, LOW_PASS, Band, Layout, lay_out
from layercast.codec.subbands.lifting import (
    CDF_9_7,
    CUBIC,
    LEGALL_5_3,
    WHOLE_CUBIC,
    Wavelet,
    analyse,
    band_scale,
    subband,
)
from layercast.codec.subbands.weights import band_weight
from layercast.codec.vectors.blocks import bit_length
from layercast.core.kernel import kernel
from layercast.core.picture import Array


class Cuts(NamedTuple):
    """Where filters stop: at borders between classes of regions."""

    colouring: Colouring
    classes: Sequence[Array] = ()
    """For each level from 0 to the coarsest, the uint16 class of each sample; empty if there is one class."""

    sheets: Array = np.zeros(0, np.uint8)
    """With projections, the chain that codes each class. The classes then meet only after synthesis."""

    def sheets_at(self, level: int) -> Array:
        return np.asarray(self.sheets[self.classes[level]])

    def at(self, level: int) -> Array | None:
        return self.classes[level] if self.classes else None

    def handed_down(self, level: int) -> Array:
        """The classes that the finer level gives to this level's samples."""
        return np.ascontiguousarray(self.classes[level - 1][::2, ::2])


class Coefficients(NamedTuple):
    values: Array
    peaks: Array
    """The bit length of each block's largest magnitude."""


def layout_of(header: Header) -> Layout:
    return lay_out(header.height, header.width, header.channels, header.levels)


def wavelet_of(header: Header) -> Wavelet:
    if header.transform == "masked":
        return WHOLE_CUBIC if header.lossless else CUBIC
    return LEGALL_5_3 if header.lossless else CDF_9_7


def uncut(header: Header) -> Cuts:
    return Cuts(colouring_of(np.array([header.mean]), np.array([header.rotation]), header.lossless))


def analyse_picture(image: Array, header: Header, cuts: Cuts, visible: Array | None = None) -> Coefficients:
    """`image` is (H, W, channels)."""
    return analyse_components(components_of(image, header, cuts, visible), header, cuts)


def components_of(image: Array, header: Header, cuts: Cuts, visible: Array | None = None) -> Iterator[Array]:
    for component in range(header.channels):
        plane = colour.component(image, component, cuts.colouring, cuts.at(0))
        if header.lossless:
            np.floor(plane, out=plane)
        if visible is not None:
            plane *= visible
        yield plane


def analyse_components(planes: Iterable[Array], header: Header, cuts: Cuts) -> Coefficients:
    """The planes are used up."""
    layout, wavelet = layout_of(header), wavelet_of(header)
    coefficients = Coefficients(
        np.zeros(layout.size, np.int32), np.zeros(layout.size // BLOCK_CELLS, np.uint8)
    )

    def quantise(source: Array, band: Band, scale: float) -> None:
        values = layout.grids[band.level].view(coefficients.values, band.origin)
        peaks = coefficients.peaks[band.origin // BLOCK_CELLS :]
        quantise_band(source, np.float32(scale * band_weight(header, band).factor), values, peaks)

    for component, plane in enumerate(planes):
        for level in range(1, header.levels + 1):
            analyse(plane, wavelet, cuts.at(level - 1))
            for band in layout.details(level, component):
                quantise(
                    subband(plane, band.orientation), band, band_scale(wavelet, plane.shape, band.orientation)
                )
            plane = subband(plane, LOW_PASS) * np.float32(band_scale(wavelet, plane.shape, LOW_PASS))
            if cuts.classes:
                borders.change_classes(
                    plane, cuts.handed_down(level), cuts.classes[level], header.lossless, 1
                )
        quantise(plane, layout.bands[component], 1.0)
    return coefficients


def quantise_band(source: Array, factor: np.float32, values: Array, peaks: Array) -> None:
    height, width = source.shape
    np.multiply(source, factor, out=values[BLOCK : BLOCK + height, BLOCK : BLOCK + width], casting="unsafe")
    _measure_blocks(values, peaks)


@kernel
def _measure_blocks(values: Array, peaks: Array) -> None:
    rows, stride = values.shape
    columns = np.empty(stride, np.int32)
    for row in range(rows // BLOCK):
        columns.fill(0)
        for y in range(row * BLOCK, row * BLOCK + BLOCK):
            for x in range(stride):
                columns[x] |= abs(values[y, x])
        for column in range(stride // BLOCK):
            union = 0
            for x in range(BLOCK):
                union |= columns[column * BLOCK + x]
            peaks[row * (stride // BLOCK) + column] = bit_length(union)
