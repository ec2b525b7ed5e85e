"""Callers' labels and priorities to regions numbered from 0."""

import logging
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from layercast.core.errors import InputError
from layercast.core.limits import check_picture_size, check_region_count
from layercast.core.picture import Array

log = logging.getLogger(__name__)

LABEL_RANGE = np.iinfo(np.int32)
WIDEST_STROKE, LEAST_STROKE_EDGES = 8, 2000
"""Both in pixels: a mean width, and the length of all the borders, which is about a line of text's."""


class Regions(NamedTuple):
    index: Array  # type: ignore[assignment]
    """Each pixel's region, as uint16."""

    labels: Array
    """Each region's label, rising. A label's transparent pixels are a second region with that label."""

    weights: Array
    """Each region's priority, 0 if it is never sent."""

    transparent: Array

    @property
    def areas(self) -> Array:
        return np.bincount(self.index.reshape(-1), minlength=len(self.labels))

    def are_strokes(self) -> bool:
        """Whether they are like text: a long run of thin marks, on one region that is most of the picture."""
        edges = sum(np.count_nonzero(np.diff(self.index, axis=axis)) for axis in (0, 1))
        marked = self.index.size - int(self.areas.max())
        return bool(edges >= LEAST_STROKE_EDGES and 2 * marked < min(WIDEST_STROKE * edges, self.index.size))


def as_labels(labels: ArrayLike) -> Array:
    array = np.asarray(labels)
    if array.ndim != 2 or array.dtype.kind not in "buif":
        raise InputError(
            f"regions must be an (H, W) array of labels, not shape {array.shape} of {array.dtype}"
        )
    check_picture_size(*array.shape)
    if array.dtype.kind == "f" and not (array == np.rint(array)).all():
        raise InputError("regions must be whole numbers, but these have fractions or NaN")
    if array.min() < LABEL_RANGE.min or array.max() > LABEL_RANGE.max:
        raise InputError(f"labels must fit 32 signed bits, but these run from {array.min()} to {array.max()}")
    return array.astype(np.int32)


def number_regions(labels: Array, priority: Mapping[int, float], transparent: Array | None = None) -> Regions:
    keys = labels.astype(np.int64) * 2 + (0 if transparent is None else transparent)
    distinct = np.unique(np.append(keys[:, 1:][keys[:, 1:] != keys[:, :-1]], keys[:, 0]))  # One of each run.
    check_region_count(len(distinct))
    values, is_transparent = distinct >> 1, distinct % 2 == 1
    known = dict.fromkeys(values.tolist())
    # An empty or a full mask has only one of its two labels, and either may be hidden all the same.
    is_blank_mask = list(known) in ([0], [1])
    for label, weight in priority.items():
        if label not in known and not (is_blank_mask and label in (0, 1) and weight == 0):
            listed = ", ".join(map(str, list(known)[:8])) + (", ..." if len(known) > 8 else "")
            raise InputError(f"a priority is given for region {label!r}, but the labels are {listed}")
    weights = np.array([float(priority.get(label, 1)) for label in values.tolist()])
    if not weights.any() and is_blank_mask:
        log.warning("the mask hides every pixel, so the picture will be blank")
    elif not weights.any():
        raise InputError("every region has priority 0, so there is nothing to send")
    return Regions(
        np.searchsorted(distinct, keys).astype(np.uint16), values, weights * ~is_transparent, is_transparent
    )


def label_map(labels: Array, index: Array) -> Array:
    """Regions' numbers back to the caller's labels, in the narrowest usual type."""
    fitting = (
        kind for kind in (np.uint8, np.uint16) if labels.min() >= 0 and labels.max() <= np.iinfo(kind).max
    )
    return np.asarray(labels.astype(next(fitting, np.int32))[index])
