"""Clips made from still pictures, so that the video codec is fitted on no clip that measures it.

A camera pans, shakes and zooms over one picture, while pieces of others move and bend in front of it.
"""

from fractions import Fraction

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter, gaussian_filter1d, map_coordinates, spline_filter, zoom

from layercast.core.clip import Clip, ClipFormat, VideoFrame
from layercast.core.picture import Array

SHAPES = ((144, 176), (144, 176), (192, 256))


def made_clip(pictures: list[Array], rng: np.random.Generator, count: int = 16) -> Clip:
    shape, speed = SHAPES[rng.integers(len(SHAPES))], 2 ** rng.uniform(-1.5, 1.5)
    scenes = _moving_layer(pictures, rng, shape, count, speed * rng.uniform(0, 1), bend=0.3)[:, :3]
    for _ in range(rng.integers(1, 4)):
        layer = _moving_layer(pictures, rng, shape, count, speed, bend=1.5)
        cover = np.clip(layer[:, 3:] + 0.5, 0, 1)
        scenes += cover * (layer[:, :3] - scenes)
    lighting = zoom(_wander(rng, count, (3, 3), 0.006), (1, shape[0] / 3, shape[1] / 3), order=1)
    scenes[:, 0] *= 1 + lighting
    grain = gaussian_filter(rng.normal(0, rng.uniform(0.5, 3), scenes.shape), (0, 0, 0.5, 0.5))
    frames = []
    for luma, *colours in scenes + grain:
        halves = [each.reshape(shape[0] // 2, 2, -1, 2).mean(axis=(1, 3)) for each in colours]
        frames.append(
            VideoFrame(tuple(each.round().clip(0, 255).astype(np.uint8) for each in (luma, *halves)))
        )
    return Clip(ClipFormat(shape[1], shape[0], Fraction(30)), frames, count)


def _wander(rng: np.random.Generator, count: int, shape: tuple[int, ...], speed: float) -> Array:
    """A smooth random walk, with a little shake, that moves about `speed` a frame."""
    steps = gaussian_filter1d(rng.normal(size=(count, *shape)), rng.uniform(1, 5), axis=0, mode="wrap")
    steps = steps / steps.std() + rng.normal(0, 0.2, steps.shape)
    return speed * (np.cumsum(steps, axis=0) - steps.sum(axis=0) / 2)


def _moving_layer(
    pictures: list[Array],
    rng: np.random.Generator,
    shape: tuple[int, int],
    count: int,
    speed: float,
    bend: float,
) -> Array:
    """For each frame: Y, Cb, Cr, and how far inside a round piece of the picture each pixel is."""
    side = round(shape[1] * rng.uniform(1.3, 2.6))
    picture = Image.fromarray(pictures[rng.integers(len(pictures))]).resize(
        (side, side), Image.Resampling.LANCZOS
    )
    planes = np.moveaxis(np.asarray(picture.convert("YCbCr"), np.float32), 2, 0)
    planes = [spline_filter(gaussian_filter(plane, 0.5)) for plane in planes]
    grid = np.indices(shape) - np.reshape(shape, (2, 1, 1)) / 2
    centre, radius = rng.uniform(-0.35, 0.35, (2, 1, 1)) * shape[0], rng.uniform(0.15, 0.4) * shape[0]
    shifts, turns = _wander(rng, count, (2, 1, 1), speed), _wander(rng, count, (2,), 0.003 * speed)
    frames = []
    for shift, (growth, angle), knots in zip(
        shifts, turns, _wander(rng, count, (2, 7, 8), 0.25 * bend * speed), strict=True
    ):
        bent = np.stack([zoom(each, np.divide(shape, each.shape)) for each in knots])
        places = grid * (1 + growth) + angle * np.stack([grid[1], -grid[0]]) + shift + bent
        colours = [
            map_coordinates(plane, places + side / 2, prefilter=False, mode="mirror") for plane in planes
        ]
        frames.append([*colours, radius - np.hypot(*(places - centre))])
    return np.array(frames, np.float32)
