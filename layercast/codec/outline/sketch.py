"""An outline as the receiver knows it: curves, and their wavelet descriptors so far."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from layercast.core.errors import FormatError
from layercast.core.picture import Array

UNIT = 256
"""Descriptors and points are integers, in this many parts of a pixel."""

NEVER = 99

# The columns of a sketch's table of curves. They are Curve's fields, then two of the sketch's own.
IS_LOOP, EXPONENT, LEFT, RIGHT, START_X, START_Y, END_X, END_Y, FIRST, LEVEL = range(10)


class Frame(NamedTuple):
    height: int
    width: int
    regions: int


class Curve(NamedTuple):
    is_loop: bool
    exponent: int
    """The curve has 2**exponent segments, and as many descriptors."""

    left: int
    right: int
    start_x: int
    """An arc's end is exact. A loop has no ends, and gives here its rough centre."""

    start_y: int
    end_x: int = 0
    end_y: int = 0


class Sketch(NamedTuple):
    corner: int = 0
    """The region at the top left."""

    curves: Array = np.zeros((0, LEVEL + 1), np.int64)
    """A row a curve. FIRST is where its descriptors start; LEVEL is the finest coded, or NEVER."""

    descriptors: Array = np.zeros((0, 2), np.int64)
    """x and y. A curve's first is a loop's centre; the 2**j from 2**j on are its band j."""

    def extended(self, frame: Frame, curves: Sequence[Curve]) -> "Sketch":
        """A copy with these curves added, as straight lines and points."""
        sizes = [1 << curve.exponent for curve in curves]
        if len(self.descriptors) + sum(sizes) > most_points(frame):
            raise FormatError("the stream's outline is damaged: it is longer than its picture allows")
        firsts = np.cumsum([0, *sizes])[:-1]
        rows = np.array([(*curve, 0, NEVER) for curve in curves], np.int64).reshape(-1, LEVEL + 1)
        rows[:, FIRST] = len(self.descriptors) + firsts
        descriptors = np.zeros((sum(sizes), 2), np.int64)
        descriptors[firsts] = rows[:, [START_X, START_Y]] * rows[:, [IS_LOOP]] * UNIT
        return Sketch(
            self.corner, np.concatenate([self.curves, rows]), np.concatenate([self.descriptors, descriptors])
        )


def most_points(frame: Frame) -> int:
    return 4 * frame.height * frame.width + 64
