"""A field of motion: square blocks from a quadtree, each with a vector to the past, the future or both.

It is an int16 array with a row for each cell of CELL pixels: its block's motion, then its block's size.
A block always has both vectors, used or not, so that it can predict any neighbour.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from layercast.core.kernel import step, word
from layercast.core.picture import Array

CELL = 8
LARGEST_SIZE = 3
"""A block of size s is 2**s cells each way."""

PRECISION = 4
"""Steps of a vector in one pixel."""

LONGEST_VECTOR = 2**14 - 1
PAST, FUTURE, BOTH = 1, 2, 3
SIDES, SIZE = 0, 5
"""Columns of a field. Between them lie the vectors, each down and then across."""


class Motion(NamedTuple):
    sides: int
    past_y: int
    past_x: int
    future_y: int
    future_x: int


def still_field(shape: tuple[int, ...], sides: int) -> Array:
    field = np.zeros((*(-(-side // CELL) for side in shape), SIZE + 1), np.int16)
    field[..., SIDES], field[..., SIZE] = sides, LARGEST_SIZE
    return field


@lru_cache(maxsize=8)
def nodes_of(rows: int, columns: int) -> Array:
    """Row, column and size of every possible block, in Z order, each after the four within it."""

    def within(y: int, x: int, size: int) -> list[tuple[int, int, int]]:
        if y >= rows or x >= columns:
            return []
        half = 1 << size >> 1
        corners = [(y, x), (y, x + half), (y + half, x), (y + half, x + half)] if size else []
        return [node for corner in corners for node in within(*corner, size - 1)] + [(y, x, size)]

    side = 1 << LARGEST_SIZE
    roots = [(y, x) for y in range(0, rows, side) for x in range(0, columns, side)]
    return np.array([node for root in roots for node in within(*root, LARGEST_SIZE)])


def blocks_of(field: Array) -> Array:
    """Row, column and size of the field's blocks, in the order of coding."""
    nodes = nodes_of(*field.shape[:2])
    return np.asarray(nodes[field[nodes[:, 0], nodes[:, 1], SIZE] == nodes[:, 2]])


@step
def motion_at(field: Array, y: int, x: int) -> Motion:
    cell = field[y, x]
    return Motion(word(cell[0]), word(cell[1]), word(cell[2]), word(cell[3]), word(cell[4]))


@step
def set_block(field: Array, y: int, x: int, size: int, motion: Motion) -> None:
    for row in range(y, min(y + (1 << size), field.shape[0])):
        for column in range(x, min(x + (1 << size), field.shape[1])):
            for place in range(SIZE):
                field[row, column, place] = motion[place]
            field[row, column, SIZE] = size


@step
def predictors(field: Array, y: int, x: int, size: int, sides: int) -> tuple[Motion, Motion]:
    """The first two unlike motions among left, above, the corner between them, and rest."""
    bottom, right = min(y + (1 << size), field.shape[0]) - 1, min(x + (1 << size), field.shape[1]) - 1
    rest = Motion(sides, word(0), word(0), word(0), word(0))
    above = motion_at(field, y - 1, right) if y else rest
    first = motion_at(field, bottom, x - 1) if x else above
    corner = motion_at(field, y - 1, x - 1) if y and x else rest
    return first, above if above != first else corner if corner != first else rest


@step
def changes(motion: Motion, predictor: Motion) -> tuple[int, int, int, int]:
    """What is coded of a motion. The second pair is 0 if the future's vector mirrors the past's change."""
    past_y, past_x = motion.past_y - predictor.past_y, motion.past_x - predictor.past_x
    future_y, future_x = motion.future_y - predictor.future_y, motion.future_x - predictor.future_x
    if motion.sides == FUTURE:
        return -future_y, -future_x, word(0), word(0)
    if motion.sides == PAST:
        return past_y, past_x, word(0), word(0)
    return past_y, past_x, future_y + past_y, future_x + past_x


@step
def changed(predictor: Motion, sides: int, change: tuple[int, int, int, int]) -> Motion:
    """Undo `changes`."""
    return Motion(
        sides,
        predictor.past_y + change[0],
        predictor.past_x + change[1],
        predictor.future_y - change[0] + change[2],
        predictor.future_x - change[1] + change[3],
    )
