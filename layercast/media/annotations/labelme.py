"""LabelMe's JSON. Shapes cover the pixels that they do in its own exports, and later ones lie on top."""

from base64 import b64decode
from math import dist
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from layercast.core.errors import unknown_name
from layercast.core.picture import Array
from layercast.media.annotations.drawing import (
    Drawing,
    Shape,
    Size,
    as_name,
    as_points,
    leaves,
    runs_of,
    stated_size,
)
from layercast.media.raster import read_raster

LINE_WIDTH = 10
POINT_RADIUS = 5

LEAST_POINTS = {
    "polygon": 3,
    "oriented_rectangle": 4,
    "rotation": 4,
    "rectangle": 2,
    "circle": 2,
    "line": 2,
    "linestrip": 2,
    "point": 1,
    "points": 1,
    "mask": 1,
}
"""For each kind of shape. With fewer it is unfinished, and covers nothing."""


def labelme_drawing(document: dict[str, Any], picture_size: Size | None) -> Drawing:
    size = stated_size(document.get("imageHeight"), document.get("imageWidth")) or picture_size
    if size is None:
        height, width, _ = read_raster(b64decode(document["imageData"]), "its imageData").samples.shape
        size = height, width
    return Drawing(size, (_shape(entry, size) for entry in document["shapes"]))


def _shape(entry: dict[str, Any], size: Size) -> Shape:
    kind, points = entry.get("shape_type") or "polygon", as_points(entry["points"])
    if kind not in LEAST_POINTS:
        raise unknown_name("kind of shape", kind, LEAST_POINTS)
    canvas = Image.new("1", size[::-1])
    if len(points) >= LEAST_POINTS[kind]:
        _draw(ImageDraw.Draw(canvas), kind, points, entry)
    left, top, _, _ = drawn = canvas.getbbox() or (0, 0, 1, 1)
    runs, group = runs_of(np.asarray(canvas.crop(drawn)) > 0, top, left), entry.get("group_id")
    return Shape(as_name(entry["label"]), runs, leaves(points, size), None if group is None else str(group))


def _draw(pen: ImageDraw.ImageDraw, kind: str, points: Array, entry: dict[str, Any]) -> None:
    match kind:
        case "rectangle":
            pen.rectangle([*points.min(axis=0), *points.max(axis=0)], fill=1)
        case "circle":
            pen.circle(points[0].tolist(), dist(*points[:2]), fill=1)
        case "line" | "linestrip":
            pen.line(points.ravel().tolist(), fill=1, width=LINE_WIDTH)
        case "point" | "points":
            for point in points.tolist():
                pen.circle(point, POINT_RADIUS, fill=1)
        case "mask":
            patch = read_raster(b64decode(entry["mask"]), "a shape's mask").samples.any(axis=2)
            pen.bitmap(points.min(axis=0).astype(int).tolist(), Image.fromarray(patch), fill=1)
        case _:
            pen.polygon(points.ravel().tolist(), fill=1)
