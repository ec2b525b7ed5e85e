"""One level of the wavelet transform, by lifting that never reaches across a border between classes.

Where a neighbour lies in another class or outside the frame, the opposite neighbour stands in for it:
that is symmetric extension. Each pixel yields one coefficient, and any map of classes inverts exactly.
A transformed plane keeps its rows in place, even ones low-pass, and each row holds its low half first.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from layercast.codec.subbands import borders, masked
from layercast.codec.subbands.colour import NO_CLASSES
from layercast.core.kernel import kernel, lean_kernel
from layercast.core.picture import Array

Lift = Callable[[Array, Array, Array, bool, int], None]


class Wavelet(NamedTuple):
    steps: Array
    """Lifting factors: the first changes odd samples, the second even ones, and so on."""

    reversible: bool
    """Whether each step is rounded to a whole number. Ties go to even, so that rounding has no bias."""

    lone_gain: float
    """What the steps do to a constant's even samples."""

    low_scale: float
    """Even samples are finally multiplied by this, and odd ones divided, to be nearly orthonormal."""

    is_masked: bool = False
    """Whether each step is a table of weights by the pattern of neighbours: see `masked`."""


_GAIN = 1.230174104914001
CDF_9_7 = Wavelet(
    np.array([-1.586134342059924, -0.052980118572961, 0.882911075530934, 0.443506852043971], np.float32),
    reversible=False,
    lone_gain=_GAIN,
    low_scale=2**0.5 / _GAIN,
)
LEGALL_5_3 = Wavelet(np.array([-0.5, 0.25], np.float32), reversible=True, lone_gain=1.0, low_scale=1.0)
CUBIC = Wavelet(np.stack([masked.PREDICT, masked.UPDATE]), False, 1.0, 2**0.5, is_masked=True)
WHOLE_CUBIC = CUBIC._replace(reversible=True, low_scale=1.0)


def subband(plane: Array, orientation: int) -> Array:
    """A view of one band of a transformed plane: 0 is low-pass, bit 0 high across, bit 1 high down."""
    rows, half = plane[..., orientation >> 1 :: 2, :], (plane.shape[-1] + 1) // 2
    return rows[..., half:] if orientation & 1 else rows[..., :half]


def band_scale(wavelet: Wavelet, shape: tuple[int, ...], orientation: int) -> float:
    """The scaling that `analyse` leaves to its caller, who can fold it into the quantiser."""
    powers = [(-1 if orientation & bit else 1) for side, bit in zip(shape, (2, 1), strict=True) if side > 1]
    return float(wavelet.low_scale ** sum(powers))


def analyse(plane: Array, wavelet: Wavelet, classes: Array | None = None) -> None:
    """Transform a float32 plane in place."""
    links = _checked(plane, classes)
    for axis in (0, 1):
        if plane.shape[axis] > 1:
            _settle_lone(plane, wavelet, classes, axis, 1)
            _lifts(wavelet)[axis](plane, links, wavelet.steps, wavelet.reversible, 1)


def synthesise(plane: Array, wavelet: Wavelet, classes: Array | None = None) -> None:
    """Undo `analyse` in place."""
    links = _checked(plane, classes)
    for axis in (1, 0):
        if plane.shape[axis] > 1:
            _lifts(wavelet)[axis](plane, links, wavelet.steps[::-1].copy(), wavelet.reversible, -1)
            _settle_lone(plane, wavelet, classes, axis, -1)


def _lifts(wavelet: Wavelet) -> tuple[Lift, Lift]:
    return (masked.lift_columns, masked.lift_rows) if wavelet.is_masked else (_lift_columns, _lift_rows)


def _settle_lone(plane: Array, wavelet: Wavelet, classes: Array | None, axis: int, direction: int) -> None:
    if classes is not None:
        reach = masked.REACH if wavelet.is_masked else 1
        borders.settle_lone(plane, classes, axis, reach, wavelet.lone_gain, wavelet.reversible, direction)


def _checked(plane: Array, classes: Array | None) -> Array:
    if classes is not None and classes.shape != plane.shape:
        raise ValueError(f"classes of shape {classes.shape} do not fit a plane of {plane.shape}")
    return NO_CLASSES if classes is None else classes


@lean_kernel
def _lift(
    samples: tuple[Array, Array, Array],
    classes: tuple[Array, Array, Array],
    factor: float,
    reversible: bool,
    direction: int,
) -> None:
    """Add to the middle line of samples a share of the two beside it."""
    before, target, after = samples
    class_before, class_here, class_after = classes
    sign, zero = np.float32(direction), np.float32(0)
    if len(class_here) == 0:
        for i in range(len(target)):
            change = factor * (before[i] + after[i])
            target[i] += sign * (np.rint(change) if reversible else change)
        return
    for i in range(len(target)):
        joins_before, joins_after = class_before[i] == class_here[i], class_after[i] == class_here[i]
        first, second = before[i], after[i]
        total = (first if joins_before else zero) + (second if joins_after else zero)
        change = factor * (total if joins_before == joins_after else total + total)
        target[i] += sign * (np.rint(change) if reversible else change)


@kernel
def _lift_columns(plane: Array, classes: Array, steps: Array, reversible: bool, direction: int) -> None:
    height, unused = len(plane), np.zeros(0, np.uint16)
    # Each step trails the one before by a row, so the plane passes through the cache once.
    for front in range(1 if direction > 0 else 0, height + len(steps), 2):
        for number in range(len(steps)):
            y = front - number
            if 0 <= y < height:
                above, below = abs(y - 1), height - 1 - abs(height - 2 - y)
                links = (
                    (classes[above], classes[y], classes[below]) if len(classes) else (unused, unused, unused)
                )
                _lift((plane[above], plane[y], plane[below]), links, steps[number], reversible, direction)


@kernel
def _lift_rows(plane: Array, classes: Array, steps: Array, reversible: bool, direction: int) -> None:
    height, width = plane.shape
    counts = (width + 1) // 2, width // 2
    # Even samples, then odd ones, each with a mirrored sample at either end.
    lines, links = np.zeros((2, counts[0] + 2), np.float32), np.zeros((2, counts[0] + 2), np.uint16)
    for y in range(height):
        row, evens, odds = plane[y], lines[0, 1:], lines[1, 1:]
        if direction > 0:
            _unzip(row, evens, odds)
        else:
            _copy(row[: counts[0]], evens)
            _copy(row[counts[0] :], odds)
        if len(classes):
            _unzip(classes[y], links[0, 1:], links[1, 1:])
        for number in range(len(steps)):
            odd = (number + (direction > 0)) % 2
            count, other, last = counts[odd], 1 - odd, counts[1 - odd]
            lines[other, 0], lines[other, last + 1] = lines[other, 1], lines[other, last]
            links[other, 0], links[other, last + 1] = links[other, 1], links[other, last]
            linked = count if len(classes) else 0
            _lift(
                (lines[other, odd:], lines[odd, 1 : 1 + count], lines[other, odd + 1 :]),
                (links[other, odd:], links[odd, 1 : 1 + linked], links[other, odd + 1 :]),
                steps[number],
                reversible,
                direction,
            )
        if direction > 0:
            _copy(evens[: counts[0]], row)
            _copy(odds[: counts[1]], row[counts[0] :])
        else:
            _zip(evens, odds, row)


@lean_kernel
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@lean_kernel
def _unzip(row: Array, evens: Array, odds: Array) -> None:
    for i in range(len(row) // 2):
        evens[i], odds[i] = row[2 * i], row[2 * i + 1]
    if len(row) % 2:
        evens[len(row) // 2] = row[-1]


@lean_kernel
def _zip(evens: Array, odds: Array, row: Array) -> None:
    for i in range(len(row) // 2):
        row[2 * i], row[2 * i + 1] = evens[i], odds[i]
    if len(row) % 2:
        row[-1] = evens[len(row) // 2]
