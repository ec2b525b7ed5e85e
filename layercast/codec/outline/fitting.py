"""The encoder's side of an outline: which curves enter at which level, and the descriptors to aim for."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from layercast.codec.outline import series
from layercast.codec.outline.graph import exponent_for, in_coding_order
from layercast.codec.outline.sketch import Curve, Frame
from layercast.codec.outline.tracing import Border, trace, without_specks
from layercast.core.picture import Array

LEAST_AREA = 48
"""Smaller parts are left to the correction. At each coarser level, a loop needs four times the area."""


class Traced(NamedTuple):
    curve: Curve
    path: Array


class Tracing:
    """A map's borders, ready to be coded from level `coarsest` down.

    The `eager` largest loops, and each region's largest, enter at once however small they are. With
    `eager` None, nothing is traced: the commonest region fills the sketch, and the correction does the rest.
    """

    def __init__(self, regions: Array, count: int, coarsest: int, eager: int | None) -> None:
        height, width = regions.shape
        self.exact, self.frame, self.coarsest = regions, Frame(height, width, count), coarsest
        if eager is None:
            simple, eager = np.full((1, 1), np.bincount(regions.reshape(-1)).argmax(), regions.dtype), 0
        else:
            simple = without_specks(regions, LEAST_AREA, eager)
        borders = trace(simple)
        self.corner = int(simple[0, 0])
        arcs = in_coding_order(self.frame, (border for border in borders if not border.is_loop))
        self.arcs = [_traced(arc) for arc in arcs]
        self.loops: defaultdict[int, list[Traced]] = defaultdict(list)
        shown = {self.corner, *(arc.left for arc in arcs), *(arc.right for arc in arcs)}
        loops = sorted(
            ((border.area(), border) for border in borders if border.is_loop), key=lambda pair: -pair[0]
        )
        for rank, (area, loop) in enumerate(loops):
            level = ((area // LEAST_AREA).bit_length() - 1) // 2
            enters = coarsest if rank < eager or loop.right not in shown else min(max(level, 0), coarsest)
            self.loops[enters].append(_traced(loop))
            shown.add(loop.right)

    def entering(self, level: int) -> list[Traced]:
        return (self.arcs if level == self.coarsest else []) + self.loops[level]


def descriptors_of(curves: list[Traced]) -> Array:
    """The curves' true descriptors, end to end. Curves of a size are analysed together, for speed."""
    alike: defaultdict[tuple[bool, int], list[int]] = defaultdict(list)
    for number, (curve, _) in enumerate(curves):
        alike[curve.is_loop, curve.exponent].append(number)
    found: dict[int, Array] = {}
    for (is_loop, exponent), numbers in alike.items():
        points = np.stack([series.evenly_along(curves[number].path, 1 << exponent) for number in numbers])
        found.update(zip(numbers, series.analyse(points, is_loop), strict=True))
    return np.concatenate([np.zeros((0, 2)), *(found[number] for number in range(len(curves)))])


def _traced(border: Border) -> Traced:
    path = series.path_of(border)
    chord = int(np.abs(path[-1] - path[0]).max())
    exponent = exponent_for(max(int(series.distances_along(path)[-1]), chord), border.is_loop)
    x, y = path.mean(axis=0).astype(int).tolist()
    ends = (x, y) if border.is_loop else (*border.start, *border.end)
    return Traced(Curve(border.is_loop, exponent, border.left, border.right, *ends), path)
