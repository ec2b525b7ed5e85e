"""COCO's JSON: polygons, run lengths as a list or as text, and bare boxes. Smaller objects lie on top."""

from collections.abc import Iterator
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from layercast.core.errors import InputError
from layercast.core.files import AnyPath
from layercast.core.picture import Array
from layercast.media.annotations.drawing import (
    Drawing,
    Shape,
    Size,
    as_name,
    as_points,
    leaves,
    polygon_runs,
    runs_of,
    stated_size,
)

FIRST_DIGIT = ord("0")
DIGIT_BITS = 5
SIGN, MORE = 0x10, 0x20


def coco_drawing(document: dict[str, Any], picture_size: Size | None, picture: AnyPath | None) -> Drawing:
    record = _record_of(picture, document["images"])
    if (size := stated_size(record.get("height"), record.get("width")) or picture_size) is None:
        raise InputError("it states no size: give the picture too")
    return Drawing(size, _shapes(document, str(record["id"]), size))


def _record_of(picture: AnyPath | None, records: list[dict[str, Any]]) -> dict[str, Any]:
    """A file for one picture fits it under any name. Among several, the name must settle it."""
    if len(records) == 1:
        return records[0]
    if picture is None:
        raise InputError(f"it describes {len(records)} pictures: give the path of the one that you mean")
    scores = [_likeness(picture, str(record["file_name"])) for record in records]
    if not (best := max(scores, default=0)):
        raise InputError(f"none of its {len(records)} pictures is called {PureWindowsPath(picture).name}")
    if scores.count(best) > 1:
        raise InputError(f"{scores.count(best)} of its pictures could be {picture}: give its folder too")
    return records[scores.index(best)]


def _likeness(one: AnyPath, other: str) -> int:
    """0 unless the stems agree; then more if the endings do, and for each folder above that does."""
    ours, theirs = (PureWindowsPath(str(path).casefold()) for path in (one, other))  # Either kind of slash.
    if ours.stem != theirs.stem:
        return 0
    folders = [a == b for a, b in zip(ours.parent.parts[::-1], theirs.parent.parts[::-1], strict=False)]
    return 1 + (ours.suffix == theirs.suffix) + 2 * [*folders, False].index(False)


def _shapes(document: dict[str, Any], picture_id: str, size: Size) -> Iterator[Shape]:
    names = {str(each["id"]): as_name(each["name"]) for each in document.get("categories") or ()}
    shapes = []
    for entry in document["annotations"]:
        if str(entry["image_id"]) != picture_id:
            continue
        if "segments_info" in entry:
            raise InputError(f"it keeps its panoptic regions in {entry.get('file_name')}: give that file")
        category = str(entry["category_id"])
        shapes.append(_shape(names.get(category, f"category {category}"), entry, size))
    yield from sorted(shapes, key=lambda shape: -np.diff(shape.runs[:, 1:]).sum())


def _shape(name: str, entry: dict[str, Any], size: Size) -> Shape:
    outline = entry.get("segmentation")
    if isinstance(outline, dict):
        return Shape(name, runs_of(_from_run_lengths(outline, size)))
    if not outline or not any(outline):
        (left, top), extent = as_points(entry["bbox"])
        right, bottom = extent + (left, top)  # noqa: RUF005
        outline = [[left, top, right, top, right, bottom, left, bottom]]
    parts = [as_points(part) for part in (outline if isinstance(outline[0], list) else [outline])]
    runs = np.concatenate([polygon_runs(part, size) for part in parts])
    return Shape(name, runs, any(leaves(part, size) for part in parts))


def _from_run_lengths(runs: dict[str, Any], size: Size) -> Array:
    """Outside and inside by turns, down each column."""
    counts = _counts_in(runs["counts"]) if isinstance(runs["counts"], str) else list(map(int, runs["counts"]))
    if (stated := stated_size(*runs["size"])) != size:
        raise ValueError(f"a run-length mask has the height and width {stated}, and its picture {size}")
    if sum(counts) != size[0] * size[1] or min(counts) < 0:
        raise ValueError("the run lengths of a mask do not add up to its size")
    return np.repeat(np.arange(len(counts)) % 2 == 1, counts).reshape(size, order="F")


def _counts_in(text: str) -> list[int]:
    """Signed, five bits a letter, low bits first. From the fourth on, each adds to the last but one."""
    counts: list[int] = []
    value = shift = 0
    for letter in text:
        digit = ord(letter) - FIRST_DIGIT
        if not 0 <= digit < 2 * MORE or shift > 32:
            raise ValueError("a mask's counts are not run lengths")
        value, shift = value | digit % MORE << shift, shift + DIGIT_BITS
        if not digit & MORE:
            value -= bool(digit & SIGN) << shift
            counts.append(value + (counts[-2] if len(counts) > 2 else 0))
            value = shift = 0
    return counts
