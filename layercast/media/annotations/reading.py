"""From either format to labels: one region for each object, numbered from 1 in the order of painting."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from layercast.core.documents import parse_json
from layercast.core.errors import InputError
from layercast.core.files import AnyPath, cause
from layercast.core.labels import NamedLabels
from layercast.core.limits import check_picture_size, check_region_count
from layercast.core.picture import Array
from layercast.media.annotations.coco import coco_drawing
from layercast.media.annotations.drawing import Drawing, Shape, Size
from layercast.media.annotations.labelme import labelme_drawing
from layercast.media.masks import check_fit

log = logging.getLogger(__name__)

BACKGROUND = "background"
NO_REGION = ("_background_", "__ignore__")
"""Shapes of these names are background in LabelMe's exports too."""

NAMES_LISTED = 12


class _Stroke(NamedTuple):
    label: int
    shape: Shape


def read_annotations(data: bytes, path: AnyPath, size: Size | None, picture: AnyPath | None) -> NamedLabels:
    """`size` and `picture` are the upright picture's height and width and its path, where they are known."""
    document = parse_json(data, path)
    with _reading(path):
        drawing = _drawing(document, size, picture)
        check_picture_size(*drawing.size)
    check_fit(drawing.size, size, path)
    with _reading(path):
        strokes = _numbered(drawing)
    if clipped := [shape.name for _, shape in strokes if shape.is_clipped]:
        log.warning("%s: clipped to the picture: %s", path, _listed(clipped))
    if empty := [shape.name for _, shape in strokes if not len(shape.runs)]:
        log.warning("%s: left out, for covering no pixel: %s", path, _listed(empty))
    if ignored := [shape.name for label, shape in strokes if label == 0]:
        log.warning("%s: read as background: %s", path, _listed(ignored))
    labels = _painted(strokes, drawing.size)
    present = set(np.unique(labels).tolist())
    names = {label: shape.name for label, shape in strokes if label and label in present}
    if names:
        log.warning("%s: %s", path, _legend(names))
    if 0 in present:
        names[0] = BACKGROUND
    return NamedLabels.of(labels, names)


@contextmanager
def _reading(path: AnyPath) -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        raise InputError(f"{path} is incomplete: an entry has no {error}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
        raise InputError(f"{path} has an entry that makes no sense: {cause(error)}") from error


def _drawing(document: Any, size: Size | None, picture: AnyPath | None) -> Drawing:
    keys = set(document) if isinstance(document, dict) else set()
    if "shapes" in keys:
        return labelme_drawing(document, size)
    if keys >= {"images", "annotations"}:
        return coco_drawing(document, size, picture)
    raise InputError("this JSON has neither LabelMe's shapes nor COCO's images and annotations")


def _numbered(drawing: Drawing) -> list[_Stroke]:
    labels: dict[object, int] = {}
    strokes = []
    for place, shape in enumerate(drawing.shapes):
        region = place if shape.group is None else (shape.name, shape.group)
        label = 0 if shape.name in NO_REGION else labels.setdefault(region, len(labels) + 1)
        check_region_count(len(labels))
        strokes.append(_Stroke(label, shape))
    return strokes


def _painted(strokes: list[_Stroke], size: Size) -> Array:
    """A region that later ones hide altogether was drawn for a reason, and is brought to the top."""
    labels = np.zeros(size, np.int32)
    _paint(labels, strokes)
    seen = {0, *np.unique(labels).tolist()}
    _paint(labels, [stroke for stroke in strokes if stroke.label not in seen])
    return labels


def _paint(labels: Array, strokes: list[_Stroke]) -> None:
    for label, shape in strokes:
        for row, first, end in shape.runs.tolist():
            labels[row, first:end] = label


def _legend(names: Mapping[int, str]) -> str:
    labels = defaultdict(list)
    for label, name in names.items():
        labels[name].append(str(label))
    return _listed([f"{name} is {_listed(each)}" for name, each in labels.items()], "; ")


def _listed(items: list[str], separator: str = ", ") -> str:
    distinct = list(dict.fromkeys(items))
    return separator.join(distinct[:NAMES_LISTED] + ["..."] * (len(distinct) > NAMES_LISTED))
