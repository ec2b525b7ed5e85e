"""A sketch to a map of regions, in integers alone.

Rules:
- Crossing a curve leaves the region on one side and enters the other. Along a row, a pixel belongs to
  the region most lately entered among those entered more often than left.
- There is always one such region, so the map has no gaps or overlaps, even where rough curves cross.
- It knows nothing of the true map, so encoder and decoder draw the same.
"""

import numpy as np

from layercast.codec.outline.series import synthesise
from layercast.codec.outline.sketch import (
    END_X,
    END_Y,
    EXPONENT,
    IS_LOOP,
    LEFT,
    RIGHT,
    START_X,
    START_Y,
    UNIT,
    Frame,
    Sketch,
    most_points,
)
from layercast.core.errors import FormatError
from layercast.core.kernel import kernel, lean_kernel, step
from layercast.core.picture import Array

ROW, COLUMN, LEAVES, ENTERS = range(4)


def rasterise(sketch: Sketch, frame: Frame, level: int = 0) -> Array:
    """The uint16 region at the middle of every 2**level-th pixel each way."""
    regions = np.empty((-(-frame.height >> level), -(-frame.width >> level)), np.uint16)
    points = np.clip(synthesise(sketch), 0, [frame.width * UNIT, frame.height * UNIT])
    # How many rows of samples lie above each point.
    rows = -((UNIT // 2 - points[:, 1]) // (UNIT << level))
    curve_of = np.repeat(np.arange(len(sketch.curves)), (1 << sketch.curves[:, EXPONENT]) + 1)
    spans = np.abs(np.diff(rows)) * (curve_of[1:] == curve_of[:-1])
    if spans.sum() > 2 * most_points(frame):
        raise FormatError("the stream's outline is damaged: it winds more than its picture allows")
    crossings = np.empty((spans.sum(), 4), np.int64)
    _cross(
        points,
        rows,
        np.flatnonzero(spans),
        sketch.curves[:, [LEFT, RIGHT]][curve_of],
        UNIT << level,
        crossings,
    )
    crossings = np.concatenate([_left_edge(sketch.curves, level), crossings])
    crossings = crossings[np.lexsort((crossings[:, COLUMN], crossings[:, ROW]))]
    _fill(crossings, sketch.corner, frame.regions, regions)
    return regions


def _left_edge(curves: Array, level: int) -> Array:
    """The crossings met on the way down the left edge. They have column -1, and last for all later rows."""
    arcs = curves[curves[:, IS_LOOP] == 0]
    starts, ends = arcs[arcs[:, START_X] == 0], arcs[arcs[:, END_X] == 0]
    found = np.concatenate([starts[:, [START_Y, START_X, LEFT, RIGHT]], ends[:, [END_Y, END_X, RIGHT, LEFT]]])
    found = found[np.argsort(found[:, ROW], kind="stable")]
    found[:, ROW], found[:, COLUMN] = -(-found[:, ROW] >> level), -1
    return found


@lean_kernel
def _cross(points: Array, rows: Array, segments: Array, sides: Array, spacing: int, crossings: Array) -> None:
    count = 0
    for segment in segments:
        descends = int(rows[segment + 1] > rows[segment])
        upper, lower = segment + 1 - descends, segment + descends
        run, rise = points[lower, 0] - points[upper, 0], points[lower, 1] - points[upper, 1]
        for row in range(rows[upper], rows[lower]):
            x = points[upper, 0] + run * (row * spacing + UNIT // 2 - points[upper, 1]) // rise
            crossings[count, ROW], crossings[count, COLUMN] = row, -((UNIT // 2 - x) // spacing)
            crossings[count, LEAVES], crossings[count, ENTERS] = (
                sides[segment, descends],
                sides[segment, 1 - descends],
            )
            count += 1


@kernel
def _fill(crossings: Array, corner: int, region_count: int, regions: Array) -> None:
    windings, entered = np.zeros(region_count, np.int64), np.empty(len(crossings) + 1, np.int64)
    windings[corner], entered[0] = 1, corner
    depth, done = 1, 0
    for row in range(len(regions)):
        while done < len(crossings) and crossings[done, ROW] == row and crossings[done, COLUMN] < 0:
            depth, done = _pass(crossings[done], windings, entered, depth), done + 1
        first, column, edge_depth = done, 0, depth
        # The row works on the stack above the edge's part, which later rows need as it is.
        stack, depth = entered[edge_depth - 1 :], 1
        while done < len(crossings) and crossings[done, ROW] == row:
            regions[row, column : crossings[done, COLUMN]] = stack[depth - 1]
            column = crossings[done, COLUMN]
            depth, done = _pass(crossings[done], windings, stack, depth), done + 1
        regions[row, column:] = stack[depth - 1]
        for undone in range(first, done):
            windings[crossings[undone, LEAVES]] += 1
            windings[crossings[undone, ENTERS]] -= 1
        depth = edge_depth


@step
def _pass(crossing: Array, windings: Array, entered: Array, depth: int) -> int:
    windings[crossing[LEAVES]] -= 1
    windings[crossing[ENTERS]] += 1
    entered[depth] = crossing[ENTERS]
    while depth and windings[entered[depth]] <= 0:
        depth -= 1
    return depth + 1
