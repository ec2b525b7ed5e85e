"""Each frame's regions, and the emphasis that their priorities give."""

from contextlib import suppress

import numpy as np

from ..arithmetic import Codeword, CutShortError, held
from ..correction import correct
from ..headers import read_labels
from ..outlines import Outline, outline_model


def codeword(section):
    model = outline_model()
    tables = model.tables
    tables["IS_SHIFTED"], tables["IS_SAME"] = tables["NEW_CLASS"], tables["ROUGH_MEAN"]
    tables["PRIORITY"], tables["SHIFT"], _ = tables["unused"]
    return Codeword(section, model)


def shifted(code, regions, count):
    moves = [(code.signed("SHIFT"), code.signed("SHIFT")) for _ in range(count)]
    largest = np.bincount(regions.ravel()).argmax()
    moved = np.full_like(regions, largest)
    for region in sorted(set(range(count)) - {largest}):
        places = np.argwhere(regions == region) + moves[region]
        moved[*places[((places >= 0) & (places < regions.shape)).all(axis=1)].T] = region
    return moved


class Regions:
    """`coarse` and `maps` have a map for each frame."""

    def __init__(self, header):
        self.labels, self.codes, self.coarse, self.shifts = [0], np.array([1]), [], 0
        with suppress(CutShortError):
            self.read_coarse(codeword(header.coarse), header)
        last = self.coarse[-1] if self.coarse else np.zeros((header.height, header.width), int)
        self.coarse += [last] * (header.count - len(self.coarse))
        self.maps = list(self.coarse)
        with suppress(CutShortError):
            self.read_exact(codeword(header.exact))

    def read_coarse(self, code, header):
        labels = read_labels(code)
        self.labels, self.codes = labels, np.array([min(code.number("PRIORITY"), 65) for _ in labels])
        coarsest = held(max(header.width, header.height).bit_length() - 6, 1, 7)
        stages = code.below(coarsest + 1) + 1
        for frame in range(header.count):
            if frame and code.flag("IS_SHIFTED"):
                self.coarse.append(shifted(code, self.coarse[-1], len(labels)))
                self.shifts += 1
            else:
                outline = Outline(header.width, header.height, len(labels), coarsest)
                outline.read(code, range(stages))
                self.coarse.append(outline.map(stages - 1))

    def read_exact(self, code):
        for frame, guess in enumerate(self.coarse):
            if frame and code.flag("IS_SHIFTED"):
                guess = shifted(code, self.maps[frame - 1], len(self.labels))
            self.maps[frame] = guess if code.flag("IS_SAME") else correct(code, guess, len(self.labels))

    def emphasis(self, frame, down, across):
        """On the grid that is halved so many times each way."""
        weights = np.where(self.codes, 2 ** ((self.codes - 1) / 4), 1 / 16)[self.coarse[frame]]
        for halvings in (down, across):
            for _ in range(halvings):
                weights = np.array([weights[y : y + 2].mean(axis=0) for y in range(0, len(weights), 2)])
            padded = np.pad(weights, ((1, 1), (0, 0)), mode="edge")
            weights = (padded[:-2] + 2 * weights + padded[2:]).T / 4
        return np.sqrt(weights)
