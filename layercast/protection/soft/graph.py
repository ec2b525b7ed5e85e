"""The LDPC code's parity checks, for any packet size and rate.

One base graph serves every rate: a dense core of four rows, then rows that each add one parity column, so
a higher rate is a lower one cut short. Lifting turns each edge into a rotated identity matrix.
graph.csv lists the edges in the data and core columns; benchmarks/radio_ldpc_design.py made it.
"""

from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from layercast.core.modes import MAX_PACKET_SIZE
from layercast.core.picture import Array

DATA_COLUMNS = 16
PUNCTURED_COLUMNS = 2
CORE_ROWS = 4
FAMILIES = range(8, 16)
"""A lifting size is one of these times a power of two, and each family has its own shifts."""

MAX_LIFT = 8 * MAX_PACKET_SIZE // DATA_COLUMNS


class Graph(NamedTuple):
    """Check i of a row takes bit (i + shift) mod `lift` of each of its columns."""

    lift: int
    row_starts: Array
    """Where each row's edges begin, and then their total. A row's last edge is its highest column."""

    columns: Array
    shifts: Array


@lru_cache(maxsize=64)
def lifted_graph(data_bits: int, sent_bits: int) -> Graph:
    """The smallest lifting that holds the data, with only the rows whose parity is sent."""
    lift, family = min(
        (family << doubling, family)
        for family in FAMILIES
        for doubling in range(MAX_LIFT.bit_length())
        if (family << doubling) * DATA_COLUMNS >= data_bits
    )
    rows = -(-(sent_bits - data_bits) // lift) + PUNCTURED_COLUMNS
    edges = _base_graph()
    row_starts = np.searchsorted(edges[:, 0], np.arange(rows + 1))
    edges = edges[: row_starts[-1]]
    return Graph(lift, row_starts, edges[:, 1].copy(), edges[:, 2 + FAMILIES.index(family)] % lift)


@cache
def _base_graph() -> Array:
    lines = files(__package__).joinpath("graph.csv").read_text("ascii").splitlines()
    listed = np.loadtxt(lines, np.int64, delimiter=",", skiprows=1)
    rows = np.arange(CORE_ROWS, listed[-1, 0] + 1)
    own_parity = np.pad(np.column_stack((rows, DATA_COLUMNS + rows)), ((0, 0), (0, len(FAMILIES))))
    edges = np.concatenate((listed, own_parity))
    return edges[np.lexsort((edges[:, 1], edges[:, 0]))]
