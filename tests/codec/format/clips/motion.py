"""A tier's fields of motion."""

from contextlib import suppress
from itertools import product
from typing import NamedTuple

from ..arithmetic import Codeword, CutShortError, Model

SHAPES = {
    **{"IS_CUT": 1, "SPLITS": (4, 3), "COPIES": (4, 2), "COPIES_BY_PREDICTORS": (3, 2)},
    **{"SECOND_PREDICTOR": (2, 4), "USES_BOTH": (2, 2), "USES_FUTURE": 4, "CHANGE": (4, 3, 12)},
}
PAST, FUTURE, BOTH = 1, 2, 3


class Motion(NamedTuple):
    sides: int
    past: tuple = (0, 0)
    future: tuple = (0, 0)


class Field:
    """At rest until it is read. `blocks` has the motion of each block, by its row, column and size."""

    def __init__(self, header, frame):
        self.rows, self.columns = header.grid(0, 3)
        self.has_future = len(header.references(frame)) == 2
        self.rest = Motion(BOTH if self.has_future else PAST)
        corners = product(range(0, self.rows, 8), range(0, self.columns, 8))
        self.blocks = {(y, x, 3): self.rest for y, x in corners}
        self.motions, self.sizes, self.copied = {}, {}, 0

    def read(self, code):
        largest = [] if code.flag("IS_CUT") else self.blocks
        self.blocks = dict(leaf for block in largest for leaf in self.read_block(code, *block))

    def read_block(self, code, y, x, s):
        if y >= self.rows or x >= self.columns:
            return
        smaller = sum(self.sizes.get(cell, s) < s for cell in ((y - 1, x), (y, x - 1)))
        if s > 0 and code.flag("SPLITS", s, smaller):
            for down, across in product((0, 2 ** (s - 1)), repeat=2):
                yield from self.read_block(code, y + down, x + across, s - 1)
            return
        rows, columns = range(y, min(y + 2**s, self.rows)), range(x, min(x + 2**s, self.columns))
        cells = (rows[-1], x - 1), (y - 1, columns[-1]), (y - 1, x - 1)
        left, above, corner = (self.motions.get(cell, self.rest) for cell in cells)
        first = left if x else above
        second = next((motion for motion in (above, corner) if motion != first), self.rest)
        motion = self.read_motion(code, s, first, second)
        for cell in product(rows, columns):
            self.motions[cell], self.sizes[cell] = motion, s
        yield (y, x, s), motion

    def read_motion(self, code, s, first, second):
        distance = sum(abs(a - b) for a, b in zip(first.past, second.past, strict=True))
        spread = (distance > 1) + (distance > 6)
        self.copied = code.modelled(
            ("COPIES", s, self.copied), ("COPIES_BY_PREDICTORS", spread, self.has_future)
        )
        context = spread if any(second.past + second.future) else 3
        predictor = (
            second if first != second and code.flag("SECOND_PREDICTOR", self.copied, context) else first
        )
        if self.copied:
            return predictor
        sides = PAST
        if self.has_future and code.flag("USES_BOTH", s > 0, predictor.sides == BOTH):
            sides = BOTH
        elif self.has_future and code.flag("USES_FUTURE", predictor.sides):
            sides = FUTURE
        c, k = [0] * 4, spread
        for i in range(4 if sides == BOTH else 2):
            magnitude = code.number("CHANGE", i, k)
            c[i] = -magnitude if magnitude and code.bit(32768) else magnitude
            k = (magnitude > 0) + (magnitude > 3)
        (a, b), (d, e) = predictor.past, predictor.future
        return Motion(sides, (a + c[0], b + c[1]), (d + c[2] - c[0], e + c[3] - c[1]))


def read_fields(header):
    """Each frame's blocks, of which a scene's cut has none."""
    fields = {}
    for tier, section in zip(header.tiers, header.motion, strict=True):
        fields |= {frame: Field(header, frame) for frame in tier}
        code = Codeword(section, Model("motion.npy", 700, SHAPES))
        with suppress(CutShortError):
            for frame in tier:
                fields[frame].read(code)
    return {frame: field.blocks for frame, field in fields.items()}
