"""A code-block's bit planes to the symbols of its coding passes (Annex D).

A block is scanned in stripes of four rows, column by column, so each column of a stripe is kept as a mask
with a bit for each row. Significance and signs have a window of six, with the rows above and below.
"""

from typing import NamedTuple

import numpy as np

from layercast.codec.jpeg2000.contexts import CENTRE, CROSS, FIRST_REFINEMENT, RUN, SIGN_SYMBOLS, UNIFORM
from layercast.codec.vectors.blocks import lowest_one
from layercast.core.kernel import kernel, step, word
from layercast.core.picture import Array

STRIPE = 4
WHOLE_COLUMN = (1 << STRIPE) - 1
PROPAGATION, REFINEMENT, CLEAN_UP = range(3)
PASSES = 3


class Columns(NamedTuple):
    """Flat arrays, stripe after stripe, with a margin all round."""

    stride: int
    present: Array
    """The rows that lie in the block."""

    negative: Array
    significant: Array
    bits: Array
    """Those of the plane in hand."""

    visited: Array
    """The rows that this plane's propagation pass coded."""

    refined: Array
    found_early: Array
    """The rows that became significant in a propagation pass."""


@kernel
def model_passes(indices: Array, planes: int, lowest: int, table: Array) -> tuple[Array, Array, Array]:
    """The symbols, where each pass ends among them, and which coefficients a propagation pass found.

    `table` holds the symbols of significance for the block's orientation.
    """
    height, width = indices.shape
    stripes = -(-height // STRIPE)
    masks = np.zeros((7, (stripes + 2) * (width + 2)), np.uint8)
    columns = Columns(width + 2, masks[0], masks[1], masks[2], masks[3], masks[4], masks[5], masks[6])
    _load(columns, indices)
    symbols = np.empty(2 * (planes - lowest + 1) * height * width, np.uint8)
    ends = np.empty(PASSES * (planes - lowest) - CLEAN_UP, np.int64)
    count = 0
    for number in range(len(ends)):
        done, kind = divmod(number + CLEAN_UP, PASSES)
        if number == 0 or kind == PROPAGATION:
            _load_plane(columns, indices, planes - 1 - done)
        if kind == PROPAGATION:
            count = _propagate(columns, table, symbols, count)
        elif kind == REFINEMENT:
            count = _refine(columns, symbols, count)
        else:
            count = _clean_up(columns, table, symbols, count)
        ends[number] = count
    return symbols[:count], ends, columns.found_early.reshape(stripes + 2, width + 2)


@step
def _load(columns: Columns, indices: Array) -> None:
    for y in range(len(indices)):
        first, row = (y // STRIPE + 1) * columns.stride + 1, y % STRIPE
        present, negative, line = columns.present[first:], columns.negative[first:], indices[y]
        for x in range(len(line)):
            present[x] |= 1 << row
            negative[x] |= (line[x] < 0) << row + 1
    for column in range(columns.stride, len(columns.negative) - columns.stride):
        _share(columns.negative, column, columns.stride)


@step
def _load_plane(columns: Columns, indices: Array, plane: int) -> None:
    for column in range(len(columns.bits)):
        columns.bits[column] = 0
    for y in range(len(indices)):
        bits, line = columns.bits[(y // STRIPE + 1) * columns.stride + 1 :], indices[y]
        bit, row_bit = np.int32(1 << plane), np.uint8(1 << y % STRIPE)
        for x in range(len(line)):
            bits[x] |= row_bit if abs(line[x]) & bit else np.uint8(0)


@step
def _share(windows: Array, column: int, stride: int) -> None:
    """Show a column's first and last rows in the windows above and below it."""
    own = windows[np.uintp(column)]
    windows[np.uintp(column - stride)] |= (own & 2) << STRIPE
    windows[np.uintp(column + stride)] |= own >> STRIPE & 1


@step
def _three(windows: Array, column: int) -> int:
    """The windows of a column and of the two beside it, in one number."""
    left, right = word(windows[np.uintp(column - 1)]), word(windows[np.uintp(column + 1)])
    return left | word(windows[np.uintp(column)]) << 6 | right << 12


@step
def _neighbourhood(three: int, row: int) -> int:
    return three >> row & 0o7 | three >> row + 3 & 0o70 | three >> row + 6 & 0o700


@step
def _rows_with_neighbours(three: int) -> int:
    sides = three | three >> 12
    every = sides | three >> 6
    return (every | sides >> 1 | every >> 2) & WHOLE_COLUMN


@step
def _rows(three: int) -> int:
    """The middle column's own rows."""
    return three >> 7 & WHOLE_COLUMN


@step
def _code_sign(columns: Columns, column: int, row: int, three: int, symbols: Array, count: int) -> int:
    """Gives `three` with the row significant."""
    known, signs = _neighbourhood(three, row) & CROSS, _neighbourhood(_three(columns.negative, column), row)
    symbols[np.uintp(count)] = SIGN_SYMBOLS[np.uintp(known | (signs & known) >> 1)] ^ signs >> CENTRE & 1
    columns.significant[np.uintp(column)] |= 2 << row
    _share(columns.significant, column, columns.stride)
    return three | 1 << 7 + row


@step
def _propagate(columns: Columns, table: Array, symbols: Array, count: int) -> int:
    """Code the insignificant coefficients that have a significant neighbour."""
    for column in range(columns.stride, len(columns.bits) - columns.stride):
        at, three = np.uintp(column), _three(columns.significant, column)
        free, visited = columns.present[at] & ~_rows(three), 0
        due = free & _rows_with_neighbours(three)
        while due:
            row = lowest_one(due)
            bit = columns.bits[at] >> row & 1
            symbols[np.uintp(count)] = table[np.uintp(_neighbourhood(three, row))] | bit
            count, visited, due = count + 1, visited | 1 << row, due & due - 1
            if bit:
                three = _code_sign(columns, column, row, three, symbols, count)
                count, due = count + 1, due | free & 2 << row
        columns.visited[at] = visited
        columns.found_early[at] |= visited & columns.bits[at]
    return count


@step
def _refine(columns: Columns, symbols: Array, count: int) -> int:
    """Code the next bit of the coefficients that were significant before this plane."""
    for column in range(columns.stride, len(columns.bits) - columns.stride):
        at = np.uintp(column)
        due = word(columns.significant[at]) >> 1 & WHOLE_COLUMN & ~word(columns.visited[at])
        if due:
            again, bits = word(columns.refined[at]), word(columns.bits[at])
            busy = _rows_with_neighbours(_three(columns.significant, column)) & ~again
            for row in range(STRIPE):  # Written whether due or not, which spares a branch.
                context = FIRST_REFINEMENT + 2 * (again >> row & 1) + (busy >> row & 1)
                symbols[np.uintp(count)] = 2 * context + (bits >> row & 1)
                count += due >> row & 1
            columns.refined[at] |= due
    return count


@step
def _clean_up(columns: Columns, table: Array, symbols: Array, count: int) -> int:
    """Code the rest. A whole column in empty surroundings takes one symbol, if it stays empty."""
    for column in range(columns.stride, len(columns.bits) - columns.stride):
        at, three = np.uintp(column), _three(columns.significant, column)
        due, bits = columns.present[at] & ~(_rows(three) | columns.visited[at]), word(columns.bits[at])
        if three == 0 and due == WHOLE_COLUMN:
            symbols[np.uintp(count)] = 2 * RUN + (bits != 0)
            count += 1
            if bits == 0:
                continue
            row = lowest_one(bits)
            symbols[count], symbols[count + 1] = 2 * UNIFORM + (row >> 1), 2 * UNIFORM + (row & 1)
            three = _code_sign(columns, column, row, three, symbols, count + 2)
            count, due = count + 3, due & -2 << row
        while due:
            row = lowest_one(due)
            bit = bits >> row & 1
            symbols[np.uintp(count)] = table[np.uintp(_neighbourhood(three, row))] | bit
            count, due = count + 1, due & due - 1
            if bit:
                three = _code_sign(columns, column, row, three, symbols, count)
                count += 1
    return count
