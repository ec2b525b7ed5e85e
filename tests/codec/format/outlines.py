"""An outline's stages, and the map after each."""

from contextlib import suppress
from copy import deepcopy

from .arithmetic import CutShortError, Model
from .correction import correct
from .curves import CurveReader
from .descriptors import read_descriptors
from .maps import draw

SHAPES = {
    **{"ANOTHER_ARC": 1, "CLOSES_JUNCTION": 2, "ENDS_AT_OPEN_JUNCTION": 2},
    **{"OPEN_JUNCTION": 12, "ON_FRAME": 1, "OFFSET": 12},
    **{"ARC_EXPONENT": 12, "LOOP_COUNT": 12, "LOOP_EXPONENT": 12, "SAME_SIDES": 1},
    **{"BY_LEVEL": (2, 2, 8, 4, 3), "BY_FAMILY": (2, 6, 6, 6, 3), "BY_NEIGHBOURS": (6, 6, 4, 3, 3)},
    **{"LARGE_CHANGE": (4, 12), "SIGN_BY_VALUE": (3, 6), "SIGN_BY_FAMILY": (2, 3, 3, 3, 3)},
    **{"QUIET": 5, "BY_RANK": (3, 2)},
    **dict.fromkeys(["BY_NEAR", "BY_WIDE", "BY_TALL", "BY_SKETCH", "BY_DRIFT"], 4096),
    **dict.fromkeys(["CONSECUTIVE", "NEW_CLASS", "ROUGH_MEAN", "OWN_AXES"], 1),
    **dict.fromkeys(["COUNT", "FIRST_LABEL", "LABEL_GAP", "CHAIN", "TURN"], 12),
    "unused": (3, 12),
}


def outline_model():
    return Model("outlines.npy", 500, SHAPES)


class Outline:
    def __init__(self, width, height, count, coarsest):
        self.width, self.height, self.count, self.coarsest = width, height, count, coarsest
        self.top_left, self.curves = 0, []
        self.history = []  # The curves after each level that was begun.
        self.corrected = None

    def read(self, code, stages):
        """Reads as much of these stages as has arrived."""
        with suppress(CutShortError):
            for stage in stages:
                if stage <= self.coarsest:
                    self.read_level(code, self.coarsest - stage)
                else:
                    self.corrected = correct(code, self.map(self.coarsest), self.count)

    def read_level(self, code, level):
        self.curves = deepcopy(self.curves)
        self.history.append(self.curves)
        if self.count == 1:
            return
        reader = CurveReader(code, self.width, self.height, self.count)
        if level == self.coarsest:
            self.top_left = code.below(self.count)
            self.curves.extend(list(reader.arcs()))  # All of them or none.
        self.curves.extend(reader.loops(level))
        read_descriptors(code, self.curves, level)

    def map(self, stage, spacing=1):
        if stage > self.coarsest and self.corrected is not None:
            return self.corrected[::spacing, ::spacing]
        curves = self.history[: stage + 1][-1] if self.history else []
        return draw(curves, self.top_left, self.width, self.height, spacing)
