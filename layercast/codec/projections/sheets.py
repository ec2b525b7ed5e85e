"""Projections in the native encoder: each chain gets a whole frame, filled in beneath the others."""

from collections.abc import Iterator, Sequence

import numpy as np

from layercast.codec.header import Header
from layercast.codec.projections.cancelled import energy_shares
from layercast.codec.projections.forms import MultiScale
from layercast.codec.projections.pyramid import compose, decompose
from layercast.codec.projections.rounds import Pace
from layercast.codec.projections.smooth import smoothly_filled
from layercast.codec.regions.partition import largest_in_cells
from layercast.codec.subbands.analysis import Cuts, analyse_components, components_of, uncut, wavelet_of
from layercast.codec.subbands.encoding import Sheet, Strand
from layercast.codec.subbands.sheets import check_sheets
from layercast.codec.subbands.store import Ownership
from layercast.core.picture import Array


def filled_sheets(pixels: Array, header: Header, cuts: Cuts, strands: Sequence[Strand]) -> list[Sheet]:
    check_sheets(header, len(strands))
    planes, shown = list(components_of(pixels, header, cuts)), cuts.sheets_at(0)
    return [
        Sheet(
            analyse_components(_filled(planes, shown != strand.chain, header), header, uncut(header)),
            Ownership([strand.chain] * (header.levels + 1)),
            [strand._replace(weight=strand.weight * _share_seen(shown == strand.chain))],
        )
        for strand in strands
    ]


def _share_seen(visible: Array) -> float:
    """About how much of a coefficient's error falls on visible pixels: most for an object, half for text."""
    near = 16 * int(np.count_nonzero(largest_in_cells(largest_in_cells(visible))))
    return max(int(np.count_nonzero(visible)), 1) / max(near, 16)


def _filled(planes: list[Array], hidden: Array, header: Header) -> Iterator[Array]:
    # Projections need a linear transform, so its steps are not rounded.
    projections = MultiScale(hidden, wavelet_of(header)._replace(reversible=False), header.levels, Pace())
    for plane in planes:
        filled = smoothly_filled(plane, hidden)
        projections.fill(filled)
        yield _in_whole_numbers(filled, hidden, header) if header.lossless else filled


def _in_whole_numbers(plane: Array, hidden: Array, header: Header) -> Array:
    """Plain rounding would leave noise to code in every hidden wavelet, so those out of sight are cleared."""
    wavelet, plane = wavelet_of(header), np.rint(plane)
    pyramid = decompose(plane, wavelet, max(header.levels, 1))
    for level, transformed in enumerate(pyramid, 1):
        transformed *= energy_shares(~hidden, wavelet._replace(reversible=False), level) > 0
    return np.where(hidden, compose(pyramid, wavelet), plane)
