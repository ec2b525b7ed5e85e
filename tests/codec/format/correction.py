"""The correction, which makes the outline's map exact."""

from contextlib import suppress
from itertools import product

import numpy as np

from .arithmetic import CutShortError

MARGIN = 5
A = [(0, -1), (-1, 0), (-1, 1), (-1, -1)]
B = [(0, 1), (1, 0), (1, 1), (1, -1)]
TEMPLATES = {
    "BY_NEAR": [*A, (0, -2), (-1, -2), (-1, 2), (-2, -2), (-2, -1), (-2, 0), (-2, 1), (-2, 2)],
    "BY_WIDE": [*A, (0, -2), (0, -3), (0, -4), (-1, -3), (-1, 2), (-1, 3), (-1, 4), (-1, 5)],
    "BY_TALL": [*A, (-2, 0), (-3, 0), (-4, 0), (-2, -1), (-3, -1), (-2, 1), (-3, 1), (-5, 0)],
    "BY_SKETCH": [*A, *B, (0, 2), (2, 0), (2, 2), (2, -2)],
}
DRIFT = [(0, 0), (0, -1), (-1, 0), (-1, 1), (-1, -1), (0, -2), (-2, 0), (0, 4)]
FAR = [(0, -3), (-3, 0), (0, 3), (3, 0)]


def correct(code, regions, count):
    padded = np.pad(regions, MARGIN, mode="edge")
    sketch, known, surprise = padded.tolist(), padded.tolist(), 0
    with suppress(CutShortError):
        for y, x in product(*(range(MARGIN, MARGIN + side) for side in regions.shape)):
            known[y][x] = read_pixel(code, sketch, known, y, x, surprise, count)
            if known[y][x] not in (known[y][x - 1], known[y - 1][x], sketch[y][x]):
                surprise = known[y][x]
    return np.array(known)[MARGIN:-MARGIN, MARGIN:-MARGIN]


def read_pixel(code, sketch, known, y, x, surprise, count):
    def around(plane, offsets):
        return [plane[y + down][x + across] for down, across in offsets]

    def contexts(rank, guess):
        if rank == 0 and {sketch[y][x], *around(known, A + B)} == {guess}:
            return [("QUIET", sum(region != guess for region in around(known, FAR)))]
        seen = {name: around(known, offsets) for name, offsets in TEMPLATES.items()}
        seen["BY_DRIFT"] = around(known, A) + around(sketch, DRIFT)
        templates = [(name, int("".join("01"[r == guess] for r in seen[name]), 2)) for name in seen]
        return [("BY_RANK", rank, guess == surprise), *templates]

    guesses = list(dict.fromkeys([*around(known, TEMPLATES["BY_SKETCH"]), surprise, 0, 1, 2, 3]))
    ranks = min(3, count - 1)
    for rank, guess in enumerate(guesses[:ranks]):
        if code.modelled(*contexts(rank, guess)):
            return guess
    return guesses[ranks] if count <= 4 else code.below(count)
