"""Overlapped blocks: each paints its moved samples through a window that fades into its neighbours'."""

from typing import NamedTuple

import numpy as np

from layercast.codec.vectors.patches import SIDE, TAPS, add_patch, interpolate_patch
from layercast.codec.video.motion.field import CELL, LARGEST_SIZE, PRECISION, SIDES, blocks_of
from layercast.core.kernel import lean_kernel, step
from layercast.core.picture import Array

MARGIN = 16
"""Samples repeated around a source. Further out a patch would read the same, so it is held there."""

PHASES = 32
OVERLAP = CELL // 2
WIDEST_WINDOW = (CELL << LARGEST_SIZE) + 2 * OVERLAP + SIDE
BEFORE = TAPS // 2 - 1

_DISTANCES = np.arange(-BEFORE, TAPS - BEFORE) - np.arange(PHASES)[:, None] / PHASES
_LANCZOS = np.sinc(_DISTANCES) * np.sinc(_DISTANCES / (TAPS // 2))
FILTERS = (_LANCZOS / _LANCZOS.sum(axis=1, keepdims=True)).astype(np.float32)


class Brush(NamedTuple):
    """Room for kernels to work in, and the size of the plane's samples in pixels."""

    ramps: Array
    """A window's weights down, then from WIDEST_WINDOW its weights across."""

    patches: Array
    filters: Array
    sample_height: int
    sample_width: int


class Window(NamedTuple):
    top: int
    bottom: int
    left: int
    right: int


def new_brush(sample_height: int = 1, sample_width: int = 1) -> Brush:
    ramps, patches = np.zeros(2 * WIDEST_WINDOW, np.float32), np.ones((3, SIDE * SIDE), np.float32)
    return Brush(ramps, patches, FILTERS, sample_height, sample_width)


def padded(*planes: Array) -> Array:
    height, width = planes[0].shape
    sources = np.empty((len(planes), height + 2 * MARGIN, width + 2 * MARGIN), np.float32)
    for source, plane in zip(sources, planes, strict=True):
        rows = source[MARGIN:-MARGIN]
        rows[:, MARGIN:-MARGIN], rows[:, :MARGIN], rows[:, -MARGIN:] = plane, plane[:, :1], plane[:, -1:]
        source[:MARGIN], source[-MARGIN:] = rows[0], rows[-1]
    return sources


def new_canvas(height: int, width: int) -> Array:
    """Sums of weighted samples, and of the weights, with room for patches that hang over the edge."""
    return np.zeros((2, height + SIDE, width + SIDE), np.float32)


def strokes_of(field: Array, side: int) -> Array:
    """For each block that looks to this side: top, left, length and vector in pixels, and its share."""
    blocks = blocks_of(field)
    motions = field[blocks[:, 0], blocks[:, 1]]
    used = motions[:, SIDES] >> side & 1 == 1
    vectors, shares = (
        motions[:, 1 + 2 * side : 3 + 2 * side],
        np.where(motions[:, SIDES] == 1 << side, 1, 0.5),
    )
    return np.column_stack(
        [blocks[:, :2] * CELL, CELL << blocks[:, 2], vectors / PRECISION, shares]
    ).compress(used, 0)


def reversed_strokes(strokes: Array) -> Array:
    """The same blocks, carried from where they are to where they came from."""
    back = strokes.copy()
    back[:, :2] += strokes[:, 3:5]
    back[:, 3:5] *= -1
    return back


def paint(canvas: Array, source: Array, strokes: Array, brush: Brush) -> None:
    if tuple(side - SIDE for side in canvas.shape[1:]) != tuple(side - 2 * MARGIN for side in source.shape):
        raise ValueError(f"a source of {source.shape} does not fit a canvas of {canvas.shape}")
    _paint_all(canvas, source, strokes, brush)


@lean_kernel
def _paint_all(canvas: Array, source: Array, strokes: Array, brush: Brush) -> None:
    for top, left, length, down, across, share in strokes:
        window = open_window(canvas, brush, top, left, length, share)
        paint_window(canvas, source, brush, window, down / brush.sample_height, across / brush.sample_width)


@lean_kernel
def open_window(canvas: Array, brush: Brush, top: float, left: float, length: float, share: float) -> Window:
    """Set the brush's ramps for a block, and find the samples that it touches."""
    rows = _ramp(brush.ramps, top, length, brush.sample_height, canvas.shape[1] - SIDE, share)
    columns = _ramp(
        brush.ramps[WIDEST_WINDOW:], left, length, brush.sample_width, canvas.shape[2] - SIDE, 1.0
    )
    return Window(*rows, *columns)


@step
def _ramp(
    weights: Array, start: float, length: float, sample: int, samples: int, share: float
) -> tuple[int, int]:
    first = max(int(np.ceil((start - OVERLAP) / sample - 0.5)), 0)
    stop = min(int(np.ceil((start + length + OVERLAP) / sample - 0.5)), samples)
    for place in range(-(-(stop - first) // SIDE) * SIDE):
        along = (first + place + 0.5) * sample - start
        rise = min(max((min(along, length - along) + OVERLAP) / (2 * OVERLAP), 0.0), 1.0)
        weights[place] = share * rise * rise * (3 - 2 * rise) if first + place < stop else 0.0
    return first, stop


@lean_kernel
def paint_window(
    canvas: Array, source: Array, brush: Brush, window: Window, down: float, across: float
) -> None:
    moved, ones, stride = brush.patches[0], brush.patches[2], canvas.shape[2]
    phases_down, phases_across = round(down * PHASES), round(across * PHASES)
    for y in range(window.top, window.bottom, SIDE):
        for x in range(window.left, window.right, SIDE):
            fetch(source, brush, y * PHASES + phases_down, x * PHASES + phases_across, moved)
            row, column = y - window.top, WIDEST_WINDOW + x - window.left
            add_patch(canvas[0], y * stride + x, stride, moved, brush.ramps, row, column)
            add_patch(canvas[1], y * stride + x, stride, ones, brush.ramps, row, column)


@step
def fetch(source: Array, brush: Brush, y: int, x: int, patch: Array) -> None:
    """The patch whose corner is at (y, x), in 1/PHASES of a sample."""
    height, stride = source.shape
    first = first_tap(y // PHASES, x // PHASES, height, stride)
    interpolate_patch(source, first, stride, brush.filters, y % PHASES, x % PHASES, patch)


@step
def first_tap(y: int, x: int, height: int, stride: int) -> int:
    """The index in a padded source from which the patch at this whole sample is filtered."""
    reach = SIDE + TAPS - 1
    top = min(max(y + MARGIN - BEFORE, 0), height - reach)
    return top * stride + min(max(x + MARGIN - BEFORE, 0), stride - reach)
