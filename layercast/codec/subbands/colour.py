"""Pixels to decorrelated components, and back. Alpha, and grey, pass through as they are."""

import numpy as np

from layercast.core.kernel import kernel
from layercast.core.picture import Array

Rotation = tuple[int, int, int]
"""A rotation vector in signed bytes that turns OPPONENT into a picture's own colour axes."""

ROTATION_UNIT = np.pi / 127
OPPONENT = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])
FITTED_CELLS = 40_000


def fit_rotation(image: Array) -> Rotation:
    """The principal axes of the picture's mid-sized detail, which is where the bytes go."""
    stride = max(2, round(np.sqrt(image.shape[0] * image.shape[1] / FITTED_CELLS)))
    reach = 2
    here = image[:-reach:stride, :-reach:stride, :3].astype(np.float32)
    steps = [image[reach::stride, :-reach:stride, :3] - here, image[:-reach:stride, reach::stride, :3] - here]
    detail = np.concatenate(steps).reshape(-1, 3).T.copy()
    moments = np.einsum("in,jn->ij", detail, detail).astype(float)
    # The small bias settles ties, as in a grey or flat picture, on the usual axes.
    spread = OPPONENT @ moments @ OPPONENT.T + np.diag([3, 2, 1]) * (1e-6 * np.trace(moments) + 1)
    axes = np.linalg.eigh(spread)[1][:, ::-1].T
    axes *= np.where(np.diag(axes) < 0, -1, 1)[:, None]
    axes[np.argmin(np.diag(axes))] *= np.sign(np.linalg.det(axes))
    turn = np.array([axes[2, 1] - axes[1, 2], axes[0, 2] - axes[2, 0], axes[1, 0] - axes[0, 1]])
    angle = np.arccos(np.clip((np.trace(axes) - 1) / 2, -1, 1))
    first, second, third = np.rint(turn / max(float(np.linalg.norm(turn)), 1e-9) * angle / ROTATION_UNIT)
    return int(first), int(second), int(third)


def colour_axes(rotation: Rotation, channels: int) -> Array:
    """The orthonormal matrix that takes a pixel to its components."""
    axes = np.eye(channels, dtype=np.float32)
    if channels >= 3:
        x, y, z = np.array(rotation) * ROTATION_UNIT
        cross, half_turns = (
            np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]),
            np.hypot(np.hypot(x, y), z) / np.pi,
        )
        turn = np.eye(3) + np.sinc(half_turns) * cross + np.sinc(half_turns / 2) ** 2 / 2 * cross @ cross
        axes[:3, :3] = turn @ OPPONENT
    return axes


def reversible_axes(channels: int) -> Array:
    """JPEG 2000's reversible transform. It is exact when the first component is rounded down."""
    axes = np.eye(channels, dtype=np.float32)
    if channels >= 3:
        axes[:3, :3] = [[0.25, 0.5, 0.25], [1, -1, 0], [0, -1, 1]]
    return axes


def component(image: Array, axis: Array, means: Array, classes: Array | None) -> Array:
    """One component of the picture less its classes' mean colours, as float32."""
    plane = np.empty(image.shape[:2], np.float32)
    rows = max(1, (1 << 16) // image.shape[1])
    offsets = (means @ axis).astype(np.float32)
    for top in range(0, len(image), rows):
        strip = slice(top, top + rows)
        _project(image[strip].astype(np.float32).reshape(-1), axis, plane[strip].reshape(-1))
        plane[strip] -= offsets[0] if classes is None else offsets[classes[strip]]
    return plane


def to_pixels(planes: Array, inverse: Array, means: Array, classes: Array | None, dtype: type) -> Array:
    """Undo `component` for every component at once, rounding and clipping."""
    channels, height, width = planes.shape
    pixels: Array = np.empty((height, width, channels), dtype)
    classes = np.zeros((0, 0), np.uint16) if classes is None else classes
    _mix(planes, inverse.astype(np.float32), means.astype(np.float32), classes, np.iinfo(dtype).max, pixels)
    return pixels


@kernel
def _project(samples: Array, axis: Array, out: Array) -> None:
    channels = len(axis)
    if channels == 3:  # Spelled out, so that the usual case is vectorised.
        red, green, blue = axis[0], axis[1], axis[2]
        for i in range(len(out)):
            out[i] = samples[3 * i] * red + samples[3 * i + 1] * green + samples[3 * i + 2] * blue
        return
    for i in range(len(out)):
        out[i] = 0
        for channel in range(channels):
            out[i] += samples[channels * i + channel] * axis[channel]


@kernel
def _mix(planes: Array, inverse: Array, means: Array, classes: Array, peak: int, pixels: Array) -> None:
    channels, height, width = planes.shape
    row, half, white = np.empty(width, np.float32), np.float32(0.5), np.float32(peak)
    for y in range(height):
        for channel in range(channels):
            if len(classes):
                for x in range(width):
                    row[x] = means[classes[y, x], channel] + half
            else:
                row.fill(means[0, channel] + half)
            for source in range(channels):
                weight = inverse[channel, source]
                for x in range(width):
                    row[x] += weight * planes[source, y, x]
            for x in range(width):
                row[x] = min(max(row[x], np.float32(0)), white)
            for x in range(width):
                pixels[y, x, channel] = np.int32(row[x])
