"""A border's x(t) and y(t) as periodic series of the 9/7 wavelet.

A loop is periodic as it stands. An arc, less its chord, is continued as an odd function, which keeps
its ends on their junctions whatever is lost. Analysis is the encoder's business and uses floats.
Synthesis steers parsing, so it uses integers alone.
"""

import numpy as np

from layercast.codec.outline.sketch import END_X, EXPONENT, FIRST, IS_LOOP, START_X, UNIT, Sketch
from layercast.codec.outline.tracing import Border
from layercast.codec.subbands.lifting import CDF_9_7
from layercast.core.kernel import lean_kernel, step
from layercast.core.picture import Array

FRACTION_BITS = 16
GAIN = round(CDF_9_7.lone_gain * 2**FRACTION_BITS)
UNDOING_STEPS = tuple(round(float(factor) * 2**FRACTION_BITS) for factor in CDF_9_7.steps[::-1])


def path_of(border: Border) -> Array:
    """A line through the middles of the border's pixel edges, which smooths its stairs."""
    middles = (border.corners[1:] + border.corners[:-1]) / 2
    ends = (middles, middles[:1]) if border.is_loop else (border.corners[:1], middles, border.corners[-1:])
    return np.concatenate(ends)


def distances_along(path: Array) -> Array:
    return np.concatenate([[0], np.hypot(*np.diff(path, axis=0).T).cumsum()])


def evenly_along(path: Array, segments: int) -> Array:
    """The `segments` + 1 points that cut a path into equal lengths."""
    distances = distances_along(path)
    wanted = np.linspace(0, distances[-1], segments + 1)
    return np.stack([np.interp(wanted, distances, coordinate) for coordinate in path.T], axis=1)


def analyse(points: Array, is_loop: bool) -> Array:
    """(..., n + 1, 2) points in pixels to (..., n, 2) descriptors, n being a power of two."""
    import pywt

    count = points.shape[-2] - 1
    if is_loop:
        low = points[..., :-1, :]
    else:
        share = np.linspace(0, 1, count + 1)[:, None]
        bulge = points - (1 - share) * points[..., :1, :] - share * points[..., -1:, :]
        low = np.concatenate([bulge[..., :-1, :], -bulge[..., :0:-1, :]], axis=-2)
    descriptors = np.empty((*points.shape[:-2], count, 2))
    while count > 1:
        low, high = pywt.dwt(low, "bior4.4", "periodization", axis=-2)
        low, count = low / 2**0.5, count // 2
        descriptors[..., count : 2 * count, :] = -CDF_9_7.low_scale * high[..., :count, :]
    descriptors[..., 0, :] = low[..., 0, :]
    return descriptors * UNIT


def synthesise(sketch: Sketch) -> Array:
    """Every curve's points, in UNITs. Curve i has those from its FIRST + i, one more than its descriptors."""
    points = np.empty((len(sketch.descriptors) + len(sketch.curves), 2), np.int64)
    _synthesise(sketch.curves, sketch.descriptors, points)
    return points


@lean_kernel
def _synthesise(curves: Array, descriptors: Array, points: Array) -> None:
    for number in range(len(curves)):
        curve = curves[number]
        count, first = 1 << curve[EXPONENT], curve[FIRST]
        for axis in range(2):
            series, line = descriptors[first:, axis], points[first + number :, axis]
            line[0] = line[count] = series[0] * curve[IS_LOOP]
            for band in range(curve[EXPONENT]):
                _double(line, series[1 << band :], count, count >> band + 1, curve[IS_LOOP])
            if not curve[IS_LOOP]:
                start, end = curve[START_X + axis] * UNIT, curve[END_X + axis] * UNIT
                for t in range(count + 1):
                    line[t] += start + ((end - start) * t >> curve[EXPONENT])


@step
def _double(line: Array, details: Array, count: int, gap: int, is_loop: int) -> None:
    """From points 2 * `gap` apart to points `gap` apart."""
    for t in range(0, count, 2 * gap):
        line[t], line[t + gap] = _times(GAIN, line[t]), details[t // (2 * gap)]
    for number, factor in enumerate(UNDOING_STEPS):
        if number % 2 == 0:
            line[0] -= _times(factor, line[gap] + line[count - gap]) * is_loop
            line[count] = line[0]
        for t in range(gap if number % 2 else 2 * gap, count, 2 * gap):
            line[t] -= _times(factor, line[t - gap] + line[t + gap])


@step
def _times(factor: int, value: int) -> int:
    return factor * value + (1 << FRACTION_BITS - 1) >> FRACTION_BITS
