"""A restoring filter: a very small convolutional network that estimates what the bit planes left out.

It runs in the receiver alone, on each of the finest levels just before synthesis, and is no part of the
format. A cell's inputs are its twelve coefficients and, where filters are cut, how many of its edges are.
Between convolutions each feature is damped by the energy of them all, measured against the size below
which detail is still unknown. So the network behaves alike at any contrast, rate and sample depth.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from layercast.codec import tables
from layercast.codec.vectors import TILE_LANES, TILE_POINTS, convolve_tile
from layercast.core.kernel import kernel, lean_kernel
from layercast.core.picture import Array

COLOURS, ORIENTATIONS = 3, 4
COEFFICIENTS = COLOURS * ORIENTATIONS
FEATURES = TILE_LANES
TAPS = 9
COARSEST_LEVEL = 4
TRUST_IN_KNOWN = 0.5
"""The share of its correction that a detail coefficient gets if it is significant already."""


class Network(NamedTuple):
    filters: Array
    """For each convolution, its weights by row, column, input and output."""

    dampers: Array
    """For each convolution but the last, how much each feature's energy damps each feature."""


def network_name(level: int) -> str:
    return "restoration_finest" if level == 1 else "restoration_coarser"


@cache
def _network(name: str, inputs: int) -> Network:
    """A table holds, for each convolution, nine taps and then the dampers, each by input and output."""
    table = tables.load(name).astype(np.float32)
    filters = table[:, :TAPS].reshape(len(table), -1).copy()
    filters[0, : TAPS * inputs * FEATURES] = table[0, :TAPS, :inputs].reshape(-1)
    return Network(filters, table[:, TAPS].reshape(len(table), -1).copy())


def cut_edges(classes: Array) -> Array:
    """(2, rows, columns): how many of the edges right of, and below, a cell's four samples are cut."""
    padded = np.pad(classes, [(0, 1 + side % 2) for side in classes.shape], mode="edge")
    edges = np.stack([padded[:-1, :-1] != padded[:-1, 1:], padded[:-1, :-1] != padded[1:, :-1]]).view(
        np.uint8
    )
    rows = edges[:, ::2] + edges[:, 1::2]
    return np.asarray(rows[..., ::2] + rows[..., 1::2])


def restore(planes: Array, unknown: Array, classes: Array | None, level: int) -> None:
    """Correct one level's transformed planes in place, by no more than `unknown` in each cell."""
    height, width = planes.shape[1:]
    if unknown.shape != ((height + 1) // 2, (width + 1) // 2):
        raise ValueError(f"cells of shape {unknown.shape} do not fit planes of {planes.shape}")
    edges = np.zeros((0, 0, 0), np.uint8) if classes is None else cut_edges(classes)
    network = _network(network_name(level), COEFFICIENTS + len(edges))
    _restore(planes[: COLOURS if len(planes) >= COLOURS else 1], unknown, edges, network)


@kernel
def _restore(planes: Array, unknown: Array, edges: Array, network: Network) -> None:
    height, width = unknown.shape
    depth = len(network.filters)
    # Each convolution trails the one before by a row, and keeps only its last three.
    row_size = (width + 2 + TILE_POINTS) * FEATURES
    rows, scratch = np.zeros((depth + 1, 3 * row_size), np.float32), np.zeros((2, row_size), np.float32)
    for front in range(height + depth):
        if front < height:
            _read_cells(planes, unknown[front], edges, front, rows[0, front % 3 * row_size :])
        for layer in range(max(front - height, 0), min(front, depth)):
            y, inputs = front - layer - 1, FEATURES if layer else COEFFICIENTS + len(edges)
            starts = max(y - 1, 0) % 3 * row_size, y % 3 * row_size, min(y + 1, height - 1) % 3 * row_size
            cells = rows[layer + 1, starts[1] :]
            _convolve(rows[layer], starts, inputs, network.filters[layer], cells[FEATURES:], width)
            if layer < depth - 1:
                _damp(cells[FEATURES:], unknown[y], network.dampers[layer], scratch[0], scratch[1])
                _repeat_ends(cells, width, FEATURES)
            else:
                _correct_cells(planes, unknown[y], y, cells[FEATURES:])


@lean_kernel
def _convolve(
    source: Array, starts: tuple[int, int, int], inputs: int, weights: Array, target: Array, width: int
) -> None:
    for x in range(0, width, TILE_POINTS):
        window = starts[0] + x * inputs, starts[1] + x * inputs, starts[2] + x * inputs
        convolve_tile(source, window, inputs, weights, target, x * FEATURES)


@lean_kernel
def _damp(features: Array, unknown: Array, dampers: Array, squares: Array, energies: Array) -> None:
    count = len(unknown) * FEATURES
    for i in range(count):
        squares[i] = features[i] * features[i]
    for i in range(0, count, TILE_POINTS * FEATURES):
        convolve_tile(squares, (i,), FEATURES, dampers, energies, i)
    for x in range(len(unknown)):
        floor = unknown[x] * unknown[x] + np.float32(1e-6)
        for feature in range(FEATURES):
            squares[np.uintp(x * FEATURES + feature)] = floor
    for i in range(count):
        features[i] *= squares[i] / (squares[i] + energies[i])


@lean_kernel
def _read_cells(planes: Array, unknown: Array, edges: Array, y: int, cells: Array) -> None:
    width, inputs = len(unknown), COEFFICIENTS + len(edges)
    for channel in range(len(planes) * ORIENTATIONS):
        component, row, start, end = _place(planes, channel, y)
        line = planes[component, row, start:end]
        for x in range(len(line)):
            cells[np.uintp((x + 1) * inputs + channel)] = line[x]
        for x in range(len(line), width):
            cells[(x + 1) * inputs + channel] = 0
    for axis in range(len(edges)):
        for x in range(width):
            cells[np.uintp((x + 1) * inputs + COEFFICIENTS + axis)] = edges[axis, y, x] * unknown[x]
    _repeat_ends(cells, width, inputs)


@lean_kernel
def _correct_cells(planes: Array, unknown: Array, y: int, corrections: Array) -> None:
    for channel in range(len(planes) * ORIENTATIONS):
        component, row, start, end = _place(planes, channel, y)
        line, trust = (
            planes[component, row, start:end],
            np.float32(TRUST_IN_KNOWN if channel % ORIENTATIONS else 1),
        )
        for x in range(len(line)):
            change = corrections[np.uintp(x * FEATURES + channel)] * (trust if line[x] else np.float32(1))
            line[x] += min(max(change, -unknown[x]), unknown[x])


@lean_kernel
def _place(planes: Array, channel: int, y: int) -> tuple[int, int, int, int]:
    """Where one band's coefficients lie for a row of cells. A plane of odd height lacks its last high row."""
    component, orientation = divmod(channel, ORIENTATIONS)
    _, height, width = planes.shape
    row, half = 2 * y + orientation // 2, (width + 1) // 2
    start, end = (half, width) if orientation % 2 else (0, half)
    return component, min(row, height - 1), start, end if row < height else start


@lean_kernel
def _repeat_ends(cells: Array, width: int, depth: int) -> None:
    for channel in range(depth):
        cells[channel] = cells[depth + channel]
        cells[(width + 1) * depth + channel] = cells[width * depth + channel]
