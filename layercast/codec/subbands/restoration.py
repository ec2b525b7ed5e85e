"""A restoring filter: a very small convolutional network that estimates what the bit planes left out.

It runs in the receiver alone, on each of the finest levels just before synthesis, and is no part of the
format. A cell's inputs are its twelve coefficients and, where filters are cut, how many of its edges are.
Between convolutions each feature is damped by the energy of them all, measured against the size below
which detail is still unknown. So the network behaves alike at any contrast, rate and sample depth.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from layercast.codec import tables
from layercast.codec.vectors.tiles import (
    GROUP,
    LANES,
    SUMS,
    TAPS_TO_TERMS,
    TERMS,
    convolve_tile,
    damp_tile,
    expand_group,
)
from layercast.core.kernel import kernel, lean_kernel, step
from layercast.core.picture import Array

COLOURS, ORIENTATIONS = 3, 4
COEFFICIENTS = COLOURS * ORIENTATIONS
FEATURES = LANES
TAPS = 9
TILE = SUMS * GROUP
LEAST_FLOOR = np.float32(1e-6)
COARSEST_LEVEL = 4
LEVELS_BRIDGED = 2
"""A level is restored only if something is coded in it, or within this many levels above."""

TRUST_IN_KNOWN = 0.5
"""The share of its correction that a detail coefficient gets if it is significant already."""


class Network(NamedTuple):
    filters: Array
    """For each convolution, its weights by row, term, input and output."""

    dampers: Array
    """For each convolution but the last, how much each feature's energy damps each feature."""

    bands: Array
    """The bands that it reads, as component * ORIENTATIONS + orientation. The others are empty."""


def network_name(level: int) -> str:
    return "restoration_finest" if level == 1 else "restoration_coarser"


@lru_cache(maxsize=64)
def _network(name: str, inputs: tuple[int, ...]) -> Network:
    """A table holds, for each convolution, nine taps and then the dampers, each by input and output."""
    table = tables.load(name)
    taps = table[:, :TAPS].reshape(len(table), 3, 3, FEATURES, FEATURES)
    terms = np.einsum("tc,lrcio->lrtio", TAPS_TO_TERMS, taps).astype(np.float32)
    terms[0, :, :, : len(inputs)] = terms[0][:, :, inputs]
    filters, dampers = (part.reshape(len(table), -1).copy() for part in (terms, table[:, TAPS]))
    return Network(filters, dampers, np.array([each for each in inputs if each < COEFFICIENTS]))


def cut_edges(classes: Array) -> Array:
    """(2, rows, columns): how many of the edges right of, and below, a cell's four samples are cut."""
    padded = np.pad(classes, [(0, 1 + side % 2) for side in classes.shape], mode="edge")
    corner = padded[:-1, :-1]
    edges = np.stack([corner != padded[:-1, 1:], corner != padded[1:, :-1]]).view(np.uint8)
    rows = edges[:, ::2] + edges[:, 1::2]
    return np.asarray(rows[..., ::2] + rows[..., 1::2])


def restore(planes: Array, is_coded: Array, unknown: Array, classes: Array | None, level: int) -> None:
    """Correct one level's transformed planes in place, by no more than `unknown` in each cell.

    `is_coded` tells for each component's three detail bands whether they hold anything.
    """
    height, width = planes.shape[1:]
    if unknown.shape != ((height + 1) // 2, (width + 1) // 2):
        raise ValueError(f"cells of shape {unknown.shape} do not fit planes of {planes.shape}")
    planes = planes[: COLOURS if len(planes) >= COLOURS else 1]
    edges = np.zeros((0, 0, 0), np.uint8) if classes is None else cut_edges(classes)
    is_read = np.insert(is_coded.reshape(-1, 3)[: len(planes)], 0, True, axis=1)
    inputs = *np.flatnonzero(is_read).tolist(), *range(COEFFICIENTS, COEFFICIENTS + len(edges))
    _restore(planes, unknown, edges, _network(network_name(level), inputs))


@kernel
def _restore(planes: Array, unknown: Array, edges: Array, network: Network) -> None:
    """Each convolution trails the one before by a row, and keeps the terms of only three."""
    height, width = unknown.shape
    depth, room = len(network.filters), -(-width // TILE) * TILE
    row_size = room // GROUP * TERMS * FEATURES
    terms, floors = np.zeros((depth, 3 * row_size), np.float32), np.ones(room, np.float32)
    cells = np.zeros((room + 2) * FEATURES, np.float32)
    for front in range(height + depth):
        if front < height:
            _read_cells(planes, network.bands, unknown[front], edges, front, cells)
            _expand(cells, width, terms[0, front % 3 * row_size :])
        for layer in range(max(front - height, 0), min(front, depth)):
            y, inputs = front - layer - 1, FEATURES if layer else len(network.bands) + len(edges)
            above, below = max(y - 1, 0) % 3 * row_size, min(y + 1, height - 1) % 3 * row_size
            here, source, filters = y % 3 * row_size, terms[layer], network.filters[layer]
            for x in range(0, width, TILE):
                at = x // GROUP * TERMS * FEATURES
                window = above + at, here + at, below + at
                convolve_tile(source, window, inputs, filters, cells, (x + 1) * FEATURES)
            if layer == depth - 1:
                _correct_cells(planes, unknown[y], y, cells[FEATURES:])
                continue
            dampers = network.dampers[layer]
            for x in range(width):
                floors[x] = unknown[y, x] * unknown[y, x] + LEAST_FLOOR
            for x in range(0, width, SUMS):
                damp_tile(cells, (x + 1) * FEATURES, dampers, floors, x)
            _expand(cells, width, terms[layer + 1, here:])


@lean_kernel
def _expand(cells: Array, width: int, terms: Array) -> None:
    """The row's end cells are repeated, as far as its last group reaches."""
    for feature in range(FEATURES):
        cells[feature] = cells[FEATURES + feature]
    for at in range((width + 1) * FEATURES, (-(-width // GROUP) * GROUP + 2) * FEATURES):
        cells[at] = cells[at - FEATURES]
    for x in range(0, width, GROUP):
        expand_group(cells, x * FEATURES, terms, x // GROUP * TERMS * FEATURES)


@lean_kernel
def _read_cells(planes: Array, bands: Array, unknown: Array, edges: Array, y: int, cells: Array) -> None:
    width = len(unknown)
    for number, band in enumerate(bands):
        component, row, start, end = _place(planes, band, y)
        line = planes[component, row, start:end]
        for x in range(len(line)):
            cells[np.uintp((x + 1) * FEATURES + number)] = line[x]
        for x in range(len(line), width):
            cells[(x + 1) * FEATURES + number] = 0
    for axis in range(len(edges)):
        for x in range(width):
            cells[np.uintp((x + 1) * FEATURES + len(bands) + axis)] = edges[axis, y, x] * unknown[x]


@lean_kernel
def _correct_cells(planes: Array, unknown: Array, y: int, corrections: Array) -> None:
    for band in range(len(planes) * ORIENTATIONS):
        component, row, start, end = _place(planes, band, y)
        line = planes[component, row, start:end]
        trust = np.float32(TRUST_IN_KNOWN if band % ORIENTATIONS else 1)
        for x in range(len(line)):
            change = corrections[np.uintp(x * FEATURES + band)] * (trust if line[x] else np.float32(1))
            line[x] += min(max(change, -unknown[x]), unknown[x])


@step
def _place(planes: Array, band: int, y: int) -> tuple[int, int, int, int]:
    """Where one band's coefficients lie for a row of cells. A plane of odd height lacks its last high row."""
    component, orientation = divmod(band, ORIENTATIONS)
    _, height, width = planes.shape
    row, half = 2 * y + orientation // 2, (width + 1) // 2
    start, end = (half, width) if orientation % 2 else (0, half)
    return component, min(row, height - 1), start, end if row < height else start
