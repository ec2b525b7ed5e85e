"""The quasi-cyclic LDPC code: shortened to fit the data, and punctured to fit the frame."""

import numpy as np

from layercast.core.kernel import lean_kernel, step
from layercast.core.picture import Array
from layercast.protection.soft import min_sum
from layercast.protection.soft.graph import CORE_ROWS, DATA_COLUMNS, PUNCTURED_COLUMNS, Graph, lifted_graph

KNOWN_ZERO = 255
"""The ratio of a bit that only pads the data."""


def encode(bits: Array, sent_bits: int) -> Array:
    graph = lifted_graph(len(bits), sent_bits)
    word = np.zeros(_word_size(graph), np.uint8)
    word[: len(bits)] = bits
    _fill_parity(graph, word.reshape(-1, graph.lift))
    data, parity = _sent_parts(graph, len(bits), sent_bits)
    return np.concatenate((word[data], word[parity]))


def decode(ratios: Array, data_bits: int) -> Array | None:
    graph = lifted_graph(data_bits, len(ratios))
    data, parity = _sent_parts(graph, data_bits, len(ratios))
    word = np.zeros(_word_size(graph), np.int16)
    word[data], word[parity] = ratios[: data.stop - data.start], ratios[data.stop - data.start :]
    word[data.stop : parity.start] = KNOWN_ZERO
    bits = min_sum.decode(graph, word)
    return None if bits is None else bits[:data_bits]


def _word_size(graph: Graph) -> int:
    return (DATA_COLUMNS + len(graph.row_starts) - 1) * graph.lift


def _sent_parts(graph: Graph, data_bits: int, sent_bits: int) -> tuple[slice, slice]:
    """The first columns are never sent: they meet so many checks that the decoder soon finds them."""
    skipped, parity_start = PUNCTURED_COLUMNS * graph.lift, DATA_COLUMNS * graph.lift
    return slice(skipped, data_bits), slice(parity_start, parity_start + sent_bits - data_bits + skipped)


@lean_kernel
def _fill_parity(graph: Graph, word: Array) -> None:
    _, row_starts, columns, shifts = graph
    # In the sum of the core rows, all parity cancels but the first column.
    for edge in range(row_starts[CORE_ROWS]):
        if columns[edge] < DATA_COLUMNS:
            _add_rotated(word[columns[edge]], shifts[edge], word[DATA_COLUMNS])
    # From there each row has one unknown column, its last; the last core row has none left.
    for row in range(len(row_starts) - 1):
        last = row_starts[row + 1] - 1
        if row != CORE_ROWS - 1:
            for edge in range(row_starts[row], last):
                _add_rotated(word[columns[edge]], shifts[edge], word[columns[last]])


@step
def _add_rotated(source: Array, shift: int, target: Array) -> None:
    tail, wrapped = source[shift:], target[len(target) - shift :]
    for place in range(len(tail)):
        target[place] ^= tail[place]
    for place in range(len(wrapped)):
        wrapped[place] ^= source[place]
