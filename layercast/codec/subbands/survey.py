"""What each chain has to code in each band, before it starts."""

from typing import NamedTuple

import numpy as np

from layercast.codec.subbands.layout import Layout
from layercast.codec.subbands.store import NOBODY, Store
from layercast.core.kernel import lean_kernel, word
from layercast.core.picture import Array


class Survey(NamedTuple):
    """Both by band and chain."""

    energies: Array
    tops: Array
    """The bit length of the largest magnitude."""


def survey(layout: Layout, store: Store) -> Survey:
    shape = len(layout.bands), NOBODY + 1
    energies, unions = np.zeros(shape), np.zeros(shape, np.int64)
    for number, band in enumerate(layout.bands):
        grid = layout.grids[band.level]
        views = grid.view(store.values, band.origin), grid.view(store.owners, grid.origin)
        _survey_band(*views, energies[number], unions[number])
    return Survey(energies, np.frexp(unions)[1])


@lean_kernel
def _survey_band(values: Array, owners: Array, energies: Array, unions: Array) -> None:
    for y in range(len(values)):
        start = 0
        while start < values.shape[1]:
            owner, end = owners[y, start], start + 1
            while end < values.shape[1] and owners[y, np.uintp(end)] == owner:
                end += 1
            run, squares, union = values[y, start:end], 0, 0
            for x in range(len(run)):
                magnitude = word(abs(run[x]))
                # As a true magnitude, half a step more, but so that 0 counts for nothing.
                squares, union = squares + magnitude * (magnitude + 1), union | magnitude
            energies[owner] += squares
            unions[owner] |= union
            start = end
