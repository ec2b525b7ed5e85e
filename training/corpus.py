"""The pictures that tables are fitted on, and variations of them.

The shipped tables come from every fourth picture of Cloudinary's CID22 training set (CC BY-SA 4.0).
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter

import layercast as lc
from layercast.codec import segment
from layercast.codec.regions.flat import flat_regions
from layercast.core.picture import Array


def read_pictures(folder: Path) -> list[Array]:
    paths = sorted(folder.glob("*.png"))
    if not paths:
        raise SystemExit(f"no PNG files in {folder}")
    return [np.asarray(Image.fromarray(lc.read_image(path)).convert("RGB")) for path in paths]


def varied(picture: Array, rng: np.random.Generator) -> Array:
    """Turned, mirrored and shifted against the grid of cells; sometimes softer, noisier or grey."""
    picture = np.rot90(picture[:: rng.choice([1, -1])], rng.integers(4))
    if rng.random() < 0.25:
        side = round(len(picture) * rng.uniform(1.1, 1.6))
        picture = np.asarray(Image.fromarray(picture).resize((side, side), Image.Resampling.LANCZOS))
    side = min(496, min(picture.shape[:2]) // 16 * 16 - 16)
    top, left = (rng.integers(length - side + 1) for length in picture.shape[:2])
    picture = picture[top : top + side, left : left + side]
    if rng.random() < 0.25:
        picture = (
            (picture + rng.normal(0, rng.uniform(1, 3), (side, side, 1)))
            .round()
            .clip(0, 255)
            .astype(np.uint8)
        )
    return np.asarray(Image.fromarray(picture).convert("L" if rng.random() < 0.1 else "RGB"))


def maps_of(picture: Array, rng: np.random.Generator) -> Iterator[Array]:
    """Maps of regions in the manner of segmentations, silhouettes, drawn annotations and flat graphics."""
    for count in (2, rng.integers(3, 10), rng.integers(10, 40)):
        labels = segment(picture, int(count))
        blur = rng.uniform(0.7, 3)
        yield np.argmax(
            [gaussian_filter((labels == each).astype(np.float32), blur) for each in range(count)], axis=0
        )
    shade = gaussian_filter(picture.mean(axis=2), rng.uniform(2, 8))
    radius = np.hypot(*np.meshgrid(*(np.linspace(-1, 1, side) for side in shade.shape), indexing="ij"))
    yield (shade - shade.mean()) / (shade.std() + 1) + 3 * (1 - 2 * radius**2) > 0
    yield _polygons(rng)
    if flat_regions(picture) is not None:
        yield np.asarray(Image.fromarray(picture[:200, :300]).quantize(6))


def _polygons(rng: np.random.Generator) -> Array:
    size = rng.integers(200, 700, 2)
    canvas = Image.new("L", tuple(size))
    for label in range(1, rng.integers(2, 5)):
        angles = np.sort(rng.uniform(0, 2 * np.pi, rng.integers(4, 50)))
        reach = rng.uniform(0.1, 0.45) * size.min() * rng.uniform(0.6, 1, (len(angles), 1))
        points = size * rng.uniform(0.35, 0.65, 2) + reach * np.stack(
            [np.cos(angles), np.sin(angles)], axis=1
        )
        ImageDraw.Draw(canvas).polygon(points.round().reshape(-1).tolist(), label)
    return np.asarray(canvas)


def collage(guide: Array, pictures: list[Array], rng: np.random.Generator) -> tuple[Array, Array]:
    """Pieces of several pictures in the shapes of a picture's regions, and their labels."""
    labels = segment(guide[:496:2, :496:2], int(rng.integers(3, 24))).repeat(2, axis=0).repeat(2, axis=1)
    labels = np.argmax(
        [gaussian_filter((labels == each).astype(np.float32), 2) for each in np.unique(labels)], axis=0
    )
    chosen = np.stack(
        [pictures[number][:496, :496] for number in rng.integers(len(pictures), size=labels.max() + 1)]
    )
    return chosen[labels, *np.indices(labels.shape)], labels
