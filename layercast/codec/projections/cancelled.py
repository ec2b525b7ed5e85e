"""Which wavelets to cancel: those with at least half their energy on hidden pixels."""

from typing import Any

import numpy as np

from layercast.codec.projections.pyramid import compose, decompose
from layercast.codec.subbands.layout import LOW_PASS
from layercast.codec.subbands.lifting import Wavelet, subband
from layercast.core.picture import Array

LEAST_HIDDEN_SHARE = 0.5
SPAN = 16
"""A line of this many cells holds the whole of a wavelet in its middle."""


def cancelled_wavelets(hidden: Array, wavelet: Wavelet, levels: int) -> list[Array]:
    """For each level from the finest, a flag for each coefficient. No low-pass one is cancelled."""
    flags = []
    for level in range(1, levels + 1):
        shares = energy_shares(hidden, wavelet, level)
        subband(shares, LOW_PASS)[:] = 0
        flags.append(shares >= LEAST_HIDDEN_SHARE)
    return flags


def energy_shares(marked: Array, wavelet: Wavelet, level: int) -> Array:
    """The share of each wavelet's energy on the marked pixels, laid out as that level's transformed plane."""
    shares = np.empty(marked[:: 1 << level - 1, :: 1 << level - 1].shape, np.float32)
    down, across = ([_spread(side, wavelet, level, high) for high in (0, 1)] for side in marked.shape)
    rows = [spread @ marked.astype(np.float32) for spread in down]
    for orientation in range(4):
        subband(shares, orientation)[:] = rows[orientation >> 1] @ across[orientation & 1].T
    return shares


def _spread(side: int, wavelet: Wavelet, level: int, high: int) -> Any:
    """A sparse matrix of each wavelet's energy at each pixel of a line, mirrored at the ends."""
    from scipy.sparse import csr_array

    spacing, first = 1 << level, high << level - 1
    pyramid = decompose(np.zeros((1, SPAN * spacing), np.float32), wavelet, level)
    subband(pyramid[-1], high)[0, SPAN // 2] = 1
    energy = compose(pyramid, wavelet)[0] ** 2
    reach, centres = np.flatnonzero(energy), np.arange(first, side, spacing)
    places = (centres[:, None] + reach - (SPAN // 2 * spacing + first)) % max(2 * side - 2, 1)
    mirrored = np.minimum(places, np.abs(2 * side - 2 - places))
    rows, shares = (
        np.arange(len(centres)).repeat(len(reach)),
        np.tile(energy[reach] / energy.sum(), len(centres)),
    )
    return csr_array((shares, (rows, mirrored.reshape(-1))), (len(centres), side))
