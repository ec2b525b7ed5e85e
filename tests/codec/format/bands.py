"""Bands: their numbering, weighting and cells, and what one chain knows of each."""

import math
from collections import Counter
from types import SimpleNamespace

import numpy as np

ACROSS = [[1, 1, 4, 1, 1], [1, 3, 11, 3, 1], [2, 6, 16, 6, 2], [1, 3, 11, 3, 1], [1, 1, 4, 1, 1]]
WINDOWS = [
    [[0, 1, 2, 1, 0], [1, 4, 8, 4, 1], [2, 8, 16, 8, 2], [1, 4, 8, 4, 1], [0, 1, 2, 1, 0]],
    ACROSS,
    np.transpose(ACROSS).tolist(),
    [[1, 1, 3, 1, 1], [1, 4, 7, 4, 1], [3, 7, 16, 7, 3], [1, 4, 7, 4, 1], [1, 1, 3, 1, 1]],
]
MASKED_ENERGIES = [[1, 0.82, 0.802, 0.801, 0.801], [None, 1.31, 0.934, 0.897, 0.894]]
ABSENT = SimpleNamespace(magnitude=Counter(), sign=Counter(), activity=Counter())  # A band that is not there.


def band_names(header):
    """Each band's level, component and orientation, in the order of their numbers."""
    components = range(header.channels)
    low = [(header.levels, c, 0) for c in components]
    return low + [
        (level, c, o) for level in range(header.levels, 0, -1) for c in components for o in (1, 2, 3)
    ]


def weighting(header, level, component, o):
    """A band's lowest plane and its factor."""

    def acuity(f):
        return (0.0192 + 0.114 * f) * math.exp(-((0.114 * f) ** 1.1))

    sensitivity, n = 1, 2**level
    if header.visual and o:
        f = 36 / n * (math.sqrt(2) if o == 3 else 1) / (0.6 if header.colour and component in (1, 2) else 1)
        sensitivity = acuity(max(f, 8)) / acuity(8)
    if not header.lossless and header.transform == 1:
        across, down = (MASKED_ENERGIES[high][min(level, 4)] for high in (o & 1, o >> 1))
        return 0, sensitivity / header.step * math.sqrt(across * down)
    if not header.lossless:
        return 0, sensitivity / header.step
    across, down = (
        (3 * n * n + 11) / (16 * n) if high else (2 * n * n + 1) / (3 * n) for high in (o & 1, o >> 1)
    )
    colour = (1.73, 0.83, 0.83, 1)[component] if header.colour else 1
    lowest = max(0, round(math.log2(sensitivity * colour * math.sqrt(across * down) / 0.85)))
    return lowest, 2**lowest


class Band:
    """One chain's view of a band. Its counters, by cell, read 0 wherever the chain has seen nothing."""

    def __init__(self, header, name, chain_map, chain):
        """`chain_map` has each pixel's chain, or -1 where the pixel is hidden."""
        self.level, self.component, self.o = name
        self.c, self.d = min(self.component, 2), min(max(self.level - 1, 0), 3)
        self.kind = (self.c * 4 + self.d) * 4 + self.o
        self.lowest, self.factor = weighting(header, *name)
        self.awake, self.stirred = False, set()
        self.magnitude, self.sign, self.activity = Counter(), Counter(), Counter()
        self.last_plane = {}
        self.owned, self.blocks = set(), {}  # A block lists its owned coefficients that exist.
        n = 2**self.level
        for y, x in np.ndindex(chain_map[::n, ::n].shape):
            pixels = chain_map[y * n : (y + 1) * n, x * n : (x + 1) * n]
            if pixels.max() == chain:
                self.owned.add((y, x))
                row, column = (self.o >> 1) * n // 2, (self.o & 1) * n // 2
                if row < pixels.shape[0] and column < pixels.shape[1] and pixels[row, column] >= 0:
                    self.blocks.setdefault((y // 4, x // 4), []).append((y, x))

    def gain(self, y, x, plane):
        self.magnitude[y, x] += 1 << plane
        for row, weights in enumerate(WINDOWS[self.o], y - 2):
            for column, weight in enumerate(weights, x - 2):
                self.stirred.add((row // 4, column // 4))
                if (row, column) in self.owned:
                    self.activity[row, column] = (self.activity[row, column] + (weight << plane)) % 2**32

    def values(self, lossless):
        """Each significant coefficient's cell and value."""
        for cell, magnitude in self.magnitude.items():
            p = self.last_plane[cell]
            r = 0 if lossless and p == self.lowest else 0.40 if magnitude == 1 << p else 0.46
            yield cell, (magnitude + r * 2**p) / self.factor * (1 if self.sign[cell] == 1 else -1)


def introduce_relatives(bands):
    for (level, c, o), band in bands.items():
        band.siblings = [bands.get((level, c, other), ABSENT) for other in (1, 2, 3) if other != o][:2]
        band.colours = [bands.get((level, other, o), ABSENT) for other in (0, 1, 2) if other != c][:2]
        band.parent = bands.get((level + 1, c, o), ABSENT)
