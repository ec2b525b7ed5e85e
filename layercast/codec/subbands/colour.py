"""Pixels to decorrelated components, and back. Alpha, and grey, pass through as they are."""

from typing import NamedTuple

import numpy as np

from layercast.core.kernel import kernel, lean_kernel
from layercast.core.picture import Array

Rotation = tuple[int, int, int]
"""A rotation vector in signed bytes that turns OPPONENT into a picture's own colour axes."""

ROTATION_UNIT = np.pi / 127
OPPONENT = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])
REVERSIBLE = np.array([[0.25, 0.5, 0.25], [1, -1, 0], [0, -1, 1]])
FITTED_POINTS = 20_000
FITTED_REACH = 3
NO_CLASSES = np.zeros((0, 0), np.uint16)


class Colouring(NamedTuple):
    """For each class of regions, the colour taken out before the transform, and the matrix of axes."""

    means: Array
    axes: Array


def detail_of(pixels: Array) -> tuple[Array, Array]:
    """Both ends of short steps across and down a picture. Such detail is where the bytes go."""
    stride, reach = max(1, round(np.sqrt(pixels.shape[0] * pixels.shape[1] / FITTED_POINTS))), FITTED_REACH
    starts = pixels[:-reach:stride, :-reach:stride]
    ends = pixels[reach::stride, :-reach:stride], pixels[:-reach:stride, reach::stride]
    return np.concatenate([starts, starts]), np.concatenate(ends)


def fit_rotation(steps: Array) -> Rotation:
    """The principal axes of these steps in colour."""
    steps = steps[..., :3].reshape(-1, 3).T.astype(np.float32, order="C")
    moments = np.einsum("in,jn->ij", steps, steps).astype(float)
    # The small bias settles ties, as in a grey or flat picture, on the usual axes.
    spread = OPPONENT @ moments @ OPPONENT.T + np.diag([3, 2, 1]) * (1e-6 * np.trace(moments) + 1)
    axes = np.linalg.eigh(spread)[1][:, ::-1].T
    axes *= np.where(np.diag(axes) < 0, -1, 1)[:, None]
    axes[np.argmin(np.diag(axes))] *= np.sign(np.linalg.det(axes))
    turn = np.array([axes[2, 1] - axes[1, 2], axes[0, 2] - axes[2, 0], axes[1, 0] - axes[0, 1]])
    angle = np.arccos(np.clip((np.trace(axes) - 1) / 2, -1, 1))
    first, second, third = np.rint(turn / max(float(np.linalg.norm(turn)), 1e-9) * angle / ROTATION_UNIT)
    return int(first), int(second), int(third)


def colouring_of(means: Array, rotations: Array, reversible: bool) -> Colouring:
    """Reversible axes are JPEG 2000's, which are exact when the first component is rounded down."""
    count, channels = means.shape
    axes = np.tile(np.eye(channels, dtype=np.float32), (count, 1, 1))
    if channels >= 3 and reversible:
        axes[:, :3, :3] = REVERSIBLE
    elif channels >= 3:
        cross = np.cross(np.eye(3), rotations[:, None] * ROTATION_UNIT)
        half_turns = np.linalg.norm(rotations, axis=1)[:, None, None] * ROTATION_UNIT / np.pi
        turns = np.eye(3) + np.sinc(half_turns) * cross + np.sinc(half_turns / 2) ** 2 / 2 * cross @ cross
        axes[:, :3, :3] = turns @ OPPONENT
    return Colouring(means.astype(np.float32), axes)


def component(pixels: Array, number: int, colouring: Colouring, classes: Array | None) -> Array:
    """One component of the picture, as float32."""
    plane, axes = np.empty(pixels.shape[:2], np.float32), np.ascontiguousarray(colouring.axes[:, number])
    rows = max(1, (1 << 16) // pixels.shape[1])
    for top in range(0, len(pixels), rows):
        strip = slice(top, top + rows)
        owners = (NO_CLASSES if classes is None else classes[strip]).reshape(-1)
        _project(
            pixels[strip].astype(np.float32).reshape(-1),
            colouring.means,
            axes,
            owners,
            plane[strip].reshape(-1),
        )
    return plane


def to_pixels(planes: Array, gain: float, colouring: Colouring, classes: Array | None, dtype: type) -> Array:
    """Undo `component` for every component at once, dividing by `gain`, rounding and clipping."""
    channels, height, width = planes.shape
    pixels: Array = np.empty((height, width, channels), dtype)
    inverses = (np.linalg.inv(colouring.axes) / gain).astype(np.float32)
    classes = NO_CLASSES if classes is None else classes
    _mix(planes, inverses, colouring.means, classes, np.iinfo(dtype).max, pixels.reshape(height, -1))
    return pixels


@lean_kernel
def _project(samples: Array, means: Array, axes: Array, classes: Array, out: Array) -> None:
    channels = axes.shape[1]
    if channels == 3 and len(classes) == 0:  # Spelled out, so that the usual case is vectorised.
        red, green, blue = axes[0, 0], axes[0, 1], axes[0, 2]
        offset = means[0, 0] * red + means[0, 1] * green + means[0, 2] * blue
        for i in range(len(out)):
            out[i] = samples[3 * i] * red + samples[3 * i + 1] * green + samples[3 * i + 2] * blue - offset
        return
    for i in range(len(out)):
        own, total = classes[i] if len(classes) else 0, np.float32(0)
        for channel in range(channels):
            total += (samples[channels * i + channel] - means[own, channel]) * axes[own, channel]
        out[i] = total


@kernel
def _mix(planes: Array, inverses: Array, means: Array, classes: Array, peak: int, samples: Array) -> None:
    channels, height, width = planes.shape
    row, half, white = np.empty(width * channels, np.float32), np.float32(0.5), np.float32(peak)
    for y in range(height):
        if channels == 3 and len(classes) == 0:
            _mix_three(planes[0, y], planes[1, y], planes[2, y], inverses[0], means[0], row)
        else:
            for x in range(width):
                own = classes[y, x] if len(classes) else 0
                for channel in range(channels):
                    total = means[own, channel]
                    for source in range(channels):
                        total += inverses[own, channel, source] * planes[source, y, x]
                    row[x * channels + channel] = total
        for i in range(len(row)):
            samples[y, i] = np.int32(min(max(row[i] + half, np.float32(0)), white))


@lean_kernel
def _mix_three(first: Array, second: Array, third: Array, inverse: Array, mean: Array, row: Array) -> None:
    red = inverse[0, 0], inverse[0, 1], inverse[0, 2], mean[0]
    green = inverse[1, 0], inverse[1, 1], inverse[1, 2], mean[1]
    blue = inverse[2, 0], inverse[2, 1], inverse[2, 2], mean[2]
    for x in range(len(first)):
        a, b, c = first[x], second[x], third[x]
        row[3 * x] = red[0] * a + red[1] * b + red[2] * c + red[3]
        row[3 * x + 1] = green[0] * a + green[1] * b + green[2] * c + green[3]
        row[3 * x + 2] = blue[0] * a + blue[1] * b + blue[2] * c + blue[3]
