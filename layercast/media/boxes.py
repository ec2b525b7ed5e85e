"""Rectangles as quick regions."""

import logging
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from layercast.core.errors import InputError
from layercast.core.picture import Array

log = logging.getLogger(__name__)


class Box(NamedTuple):
    """A corner and a size in pixels of the upright picture. A negative size reaches left or up."""

    x: int
    y: int
    width: int
    height: int

    @classmethod
    def parse(cls, text: str, shape: tuple[int, ...]) -> Self:
        """A number may also be a percentage of the width or height of a picture of this shape."""
        try:
            parts = zip(map(str.strip, text.split(",")), (shape[1], shape[0]) * 2, strict=True)
            return cls(
                *(round(float(x[:-1]) * side / 100 if x[-1:] == "%" else float(x)) for x, side in parts)
            )
        except (ValueError, OverflowError):
            raise InputError(f"a box is X,Y,W,H in pixels or %, as in 40,30,200,100, not {text!r}") from None

    def __str__(self) -> str:
        return ",".join(map(str, self))


def draw_boxes(labels: Array, boxes: Iterable[Box]) -> Array:
    """A copy of `labels` with each box on top as a new region, numbered on from the highest label."""
    drawn = labels.astype(np.int32)
    height, width = drawn.shape
    for label, box in enumerate(boxes, int(drawn.max()) + 1):
        area = drawn[_clipped(box.y, box.height), _clipped(box.x, box.width)]
        if area.size == 0:
            raise InputError(f"the box {box} covers no pixel of the {width}x{height} picture")
        if area.size < abs(box.width * box.height):
            log.warning("the box %s is clipped to the %dx%d picture", box, width, height)
        if labels.any():
            log.warning("the box %s is region %d", box, label)
        area[:] = label
    return drawn


def _clipped(start: int, length: int) -> slice:
    first, end = sorted((start, start + length))
    return slice(max(first, 0), max(end, 0))
