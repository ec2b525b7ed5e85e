"""A restoring filter: a very small convolutional network that estimates what the bit planes left out.

It runs in the receiver alone, on each of the finest levels just before synthesis, and is no part of the
format. A cell's inputs are its twelve coefficients and the size below which detail is still unknown.
The network has no biases, so it behaves alike at any contrast and sample depth.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from layercast.codec import tables
from layercast.codec.vectors import TILE_LANES, TILE_POINTS, convolve_tile
from layercast.core.kernel import kernel
from layercast.core.picture import Array

COLOURS, ORIENTATIONS = 3, 4
COEFFICIENTS = COLOURS * ORIENTATIONS
WIDTHS = {
    1: (COEFFICIENTS + 1, 16, 16, 16),
    2: (COEFFICIENTS + 1, 16, 16, 16, 16, 16),
    3: (COEFFICIENTS + 1, 32, 32, 16),
}
"""For each level's network, the channels into its first 3x3 convolution and out of each."""

COARSEST_LEVEL = 0
"""Levels with no network of their own borrow the last."""

TRUST_IN_KNOWN = 0.5
"""The share of its correction that a coefficient gets if it is significant already."""


class Network(NamedTuple):
    widths: Array
    weights: Array
    """By convolution, group of TILE_LANES outputs, row, column, input and output."""


@cache
def network_for(level: int) -> Network:
    level = min(level, max(WIDTHS))
    return Network(np.array(WIDTHS[level]), tables.load(f"restoration_{level}").astype(np.float32))


def near_cuts(classes: Array) -> Array:
    """The cells beside a border between classes, where coefficients are not what the network has learnt."""
    padded = np.pad(classes, [(2, 2 + side % 2) for side in classes.shape], mode="edge")
    middle = padded[2:-2:2, 2:-2:2]
    near = np.zeros(middle.shape, bool)
    for down, across in np.ndindex(3, 3):
        near |= padded[down * 5 // 2 :: 2, across * 5 // 2 :: 2][: len(middle), : middle.shape[1]] != middle
    return near


def restore(planes: Array, unknown: Array, level: int) -> None:
    """Correct one level's transformed planes in place, by no more than `unknown` in each cell."""
    height, width = planes.shape[1:]
    if unknown.shape != ((height + 1) // 2, (width + 1) // 2):
        raise ValueError(f"cells of shape {unknown.shape} do not fit planes of {planes.shape}")
    _restore(planes[: COLOURS if len(planes) >= COLOURS else 1], unknown, network_for(level))


@kernel
def _restore(planes: Array, unknown: Array, network: Network) -> None:
    height, width = unknown.shape
    depth = len(network.widths) - 1
    # Each convolution trails the one before by a row, and keeps only its last three.
    row_size = (width + 2 + TILE_POINTS) * network.widths.max()
    rows = np.zeros((depth + 1, 3 * row_size), np.float32)
    for front in range(height + depth):
        if front < height:
            _read_cells(planes, unknown, front, rows[0, front % 3 * row_size :])
        first_weight = 0
        for layer in range(depth):
            y, inputs, outputs = front - layer - 1, network.widths[layer], network.widths[layer + 1]
            if 0 <= y < height:
                above, here, below = (
                    max(y - 1, 0) % 3 * row_size,
                    y % 3 * row_size,
                    min(y + 1, height - 1) % 3 * row_size,
                )
                floor = np.float32(0 if layer < depth - 1 else -np.inf)
                source, target = rows[layer], rows[layer + 1]
                for lane in range(0, outputs, TILE_LANES):
                    for x in range(0, width, TILE_POINTS):
                        window = above + x * inputs, here + x * inputs, below + x * inputs
                        weight, at = first_weight + 9 * inputs * lane, here + (x + 1) * outputs + lane
                        convolve_tile(
                            source, window, inputs, network.weights, weight, floor, target, at, outputs
                        )
                _repeat_ends(target[here:], width, outputs)
            first_weight += 9 * inputs * outputs
        if front >= depth:
            _correct_cells(
                planes, unknown, front - depth, rows[depth, (front - depth) % 3 * row_size + TILE_LANES :]
            )


@kernel
def _read_cells(planes: Array, unknown: Array, y: int, cells: Array) -> None:
    width, depth = unknown.shape[1], COEFFICIENTS + 1
    for channel in range(len(planes) * ORIENTATIONS):
        line = _line(planes, channel, y)
        for x in range(len(line)):
            cells[np.uintp((x + 1) * depth + channel)] = line[x]
        for x in range(len(line), width):
            cells[(x + 1) * depth + channel] = 0
    for x in range(width):
        cells[np.uintp((x + 1) * depth + COEFFICIENTS)] = unknown[y, x]
    _repeat_ends(cells, width, depth)


@kernel
def _correct_cells(planes: Array, unknown: Array, y: int, corrections: Array) -> None:
    limits = unknown[y]
    for channel in range(len(planes) * ORIENTATIONS):
        line = _line(planes, channel, y)
        trust = np.float32(TRUST_IN_KNOWN if channel % ORIENTATIONS else 1)
        for x in range(len(line)):
            change = corrections[np.uintp(x * TILE_LANES + channel)] * (trust if line[x] else np.float32(1))
            line[x] += min(max(change, -limits[x]), limits[x])


@kernel
def _line(planes: Array, channel: int, y: int) -> Array:
    """One band's coefficients in a row of cells. A plane of odd height lacks its last high-pass row."""
    component, orientation = divmod(channel, ORIENTATIONS)
    _, height, width = planes.shape
    row, half = 2 * y + orientation // 2, (width + 1) // 2
    start, end = (half, width) if orientation % 2 else (0, half)
    return planes[component, min(row, height - 1), start : end if row < height else start]


@kernel
def _repeat_ends(cells: Array, width: int, depth: int) -> None:
    for channel in range(depth):
        cells[channel] = cells[depth + channel]
        cells[(width + 1) * depth + channel] = cells[width * depth + channel]
