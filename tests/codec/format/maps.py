"""From descriptors to a map."""

from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from .arithmetic import held


def times(f, a):
    return (f * a + 32768) >> 16


def coordinates(curve, axis, limit):
    """A curve's points on one axis, in 256ths of a pixel."""
    n, descriptors = 2**curve.exponent, curve.descriptors[axis]
    v = [0] * (n + 1)
    if curve.is_loop:
        v[0] = descriptors[0]
    for band in range(curve.exponent):
        g = n >> (band + 1)
        even, odd = range(0 if curve.is_loop else 2 * g, n, 2 * g), range(g, n, 2 * g)
        for t in even:
            v[t] = times(80621, v[t])
        v[g : n : 2 * g] = descriptors[2**band : 2 ** (band + 1)]
        for f, points in ((29066, even), (57862, odd), (-3472, even), (-103949, odd)):
            for t in points:
                v[t] -= times(f, v[(t - g) % n] + v[(t + g) % n])
    v[n] = v[0]
    if not curve.is_loop:
        start, end = 256 * curve.start[axis], 256 * curve.end[axis]
        v = [v[t] + start + ((end - start) * t >> curve.exponent) for t in range(n + 1)]
    return [held(value, 0, 256 * limit) for value in v]


def find_crossings(curves, width, height, spacing):
    """For each sample's row and column, the regions left and entered just before it."""
    crossings, pitch = defaultdict(list), 256 * spacing

    def first_sample(position):
        return -((128 - position) // pitch)

    for curve in curves:
        points = zip(coordinates(curve, 0, width), coordinates(curve, 1, height), strict=True)
        for a, b in pairwise(points):
            descends = a[1] < b[1]
            (x0, y0), (x1, y1) = (a, b) if descends else (b, a)
            change = (curve.right, curve.left) if descends else (curve.left, curve.right)
            for row in range(first_sample(y0), first_sample(y1)):
                x = x0 + (x1 - x0) * (pitch * row + 128 - y0) // (y1 - y0)
                crossings[row, first_sample(x)].append(change)
    return crossings


def first_region(curves, top_left, y):
    ends = [
        (point[1], region)
        for curve in curves
        if not curve.is_loop
        for point, region in ((curve.start, curve.right), (curve.end, curve.left))
        if point[0] == 0 and point[1] <= y
    ]
    return sorted(ends, key=lambda end: end[0])[-1][1] if ends else top_left


def draw(curves, top_left, width, height, spacing):
    crossings = find_crossings(curves, width, height, spacing)
    regions = np.zeros((-(-height // spacing), -(-width // spacing)), int)
    for row in range(regions.shape[0]):
        stack = [first_region(curves, top_left, spacing * row)]
        counts = Counter(stack)
        for column in range(regions.shape[1]):
            for left, entered in crossings.get((row, column), ()):
                counts[left] -= 1
                counts[entered] += 1
                stack.append(entered)
                while counts[stack[-1]] <= 0:
                    stack.pop()
            regions[row, column] = stack[-1]
    return regions
