"""From coefficients to pixels: the inverse wavelet and the colour axes."""

from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

import numpy as np

K = 1.230174104914001
ZETA = np.sqrt(2) / K
LOSSY_STEPS = (0.443506852043971, 0.882911075530934, -0.052980118572961, -1.586134342059924)
LOSSLESS_STEPS = (0.25, -0.5)


def mean_of_class(plane, classes, k, cells, lossless):
    height, width = plane.shape
    values = [plane[y, x] for y, x in cells if 0 <= y < height and 0 <= x < width and classes[y, x] == k]
    mean = sum(values) / len(values) if values else 0
    return np.rint(mean) if lossless else mean


def reclassify(low, old, new, lossless):
    """Moves the low-pass samples from the classes `new` to the classes `old`."""
    moved, agreed = low.copy(), np.where(old == new, old, -1)
    for y, x in np.argwhere(old != new):
        around = list(product((y - 1, y, y + 1), (x - 1, x, x + 1)))
        gained, lost = (mean_of_class(low, agreed, k[y, x], around, lossless) for k in (old, new))
        moved[y, x] += gained - lost
    return moved


def undo_symmetric(plane, classes, lossless):
    """Along rows, in place. Returns which samples are lone."""
    padded = np.pad(classes, ((0, 0), (1, 1)), constant_values=-1)
    has_left, has_right = padded[:, :-2] == classes, padded[:, 2:] == classes
    lone = ~has_left & ~has_right
    for n, factor in enumerate(LOSSLESS_STEPS if lossless else LOSSY_STEPS):
        left, right = np.roll(plane, 1, axis=1), np.roll(plane, -1, axis=1)
        change = factor * (np.where(has_left, left, right) + np.where(has_right, right, left))
        change[lone] = 0
        plane[:, n % 2 :: 2] -= (np.rint(change) if lossless else change)[:, n % 2 :: 2]
    if not lossless:
        plane[:, ::2][lone[:, ::2]] /= K
    return lone


def undo_masked(plane, classes, lossless):
    """The same for masked wavelets."""
    lone, width = np.zeros(plane.shape, bool), plane.shape[1]
    for first, share in ((0, Fraction(-1, 2)), (1, 1)):
        for y, x in product(range(len(plane)), range(first, width, 2)):
            near = [d for d in (-3, -1, 1, 3) if 0 <= x + d < width and classes[y, x + d] == classes[y, x]]
            change = sum(float(share * w) * float(plane[y, x + d]) for d, w in lagrange(*near).items())
            plane[y, x] += round(change) if lossless else change
            lone[y, x] = not near
    return lone


@cache
def lagrange(*offsets):
    """Each offset's weight in the value at 0 of the polynomial through them all."""
    return {d: prod(Fraction(e, e - d) for e in offsets if e != d) for d in offsets}


def undo_lone_odd(plane, classes, lone, row_spacing, lossless):
    """Those in every `row_spacing`-th row look that far up and down."""
    for y, x in np.argwhere(lone):
        if x % 2 and y % row_spacing == 0:
            diagonal = product((y - row_spacing, y + row_spacing), (x - 1, x + 1))
            plane[y, x] += mean_of_class(plane, classes, classes[y, x], diagonal, lossless)


def undo_level(low, details, classes, coarser_classes, header):
    lossless, masked = header.lossless, header.transform == 1
    plane = np.zeros(classes.shape, np.float32)
    for o, band in enumerate([reclassify(low, classes[::2, ::2], coarser_classes, lossless), *details]):
        places = plane[o >> 1 :: 2, o & 1 :: 2]
        places[:] = band[: places.shape[0], : places.shape[1]]
    directions = [d for d in ((plane, classes, 2), (plane.T, classes.T, 1)) if d[0].shape[1] > 1]
    if not lossless:
        zeta = np.sqrt(2) if masked else ZETA
        for view, _, _ in directions:
            view[:, ::2] /= zeta
            view[:, 1::2] *= zeta
    for view, its_classes, row_spacing in directions:
        lone = (undo_masked if masked else undo_symmetric)(view, its_classes, lossless)
        undo_lone_odd(view, its_classes, lone, row_spacing, lossless)
    return plane


def undo_colour(components, rotation, lossless):
    """Red, green and blue, less their mean, from rows of three components."""
    if lossless:
        matrix = np.array([[0.25, 0.5, 0.25], [1, -1, 0], [0, -1, 1]])
        return np.add(components, [0.375, 0, 0]) @ np.linalg.inv(matrix).T
    opponent = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])
    vector = np.array(rotation) * np.pi / 127
    angle = np.linalg.norm(vector)
    x, y, z = vector / (angle or 1)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    turn = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    return components @ np.linalg.inv(turn @ opponent).T
