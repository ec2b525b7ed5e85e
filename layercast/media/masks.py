"""Whether a mask fits its picture, and masks that blur or lossy compression has given many shades."""

import logging

import numpy as np

from layercast.core.errors import InputError
from layercast.core.files import AnyPath
from layercast.core.picture import Array

log = logging.getLogger(__name__)

FEWEST_SHADES = 5
FEWEST_DIM_SHADES = 16
RIPPLE = 2
"""How far the best JPEG moves black and white. Such a mask may have been saved again without loss."""

MOST_OFF_BLEND = 4
MOST_MIDTONES = 1 / 3
MOST_LEVEL_MIDTONES = 0.01


def check_fit(size: tuple[int, ...], picture_size: tuple[int, int] | None, path: AnyPath) -> None:
    if picture_size is not None and size != picture_size:
        hint = ": draw it on the upright picture" if size[::-1] == picture_size else ""
        raise InputError(
            f"{path} is {size[1]}x{size[0]}, but the picture is {picture_size[1]}x{picture_size[0]}{hint}"
        )


def has_soft_edges(values: Array) -> bool:
    """Whether the shades between darkest and brightest lie on slopes. A label image's lie in flat areas."""
    shades, areas = np.unique(values, return_counts=True)
    if {1, 254} <= set(shades.tolist()) <= {*range(RIPPLE + 1), *range(255 - RIPPLE, 256)}:
        return True
    is_bright = shades[-1] >= (128 if values.dtype == np.uint8 else 65_535)
    if len(shades) < (FEWEST_SHADES if is_bright else FEWEST_DIM_SHADES):
        return False
    between = (values > shades[0]) & (values < shades[-1])
    if (_local_range(values, 2) == 0)[between].mean() >= 0.5:
        return False
    if is_bright:
        return True
    # Dim shades could also number thin regions, so they must climb to a plateau.
    lowest, highest = _local_extremes(values, 3)
    climbing = (lowest < values) & (values < highest)
    return bool(areas[-1] > areas[1:-1].max() and climbing[between].mean() > 0.5)


def are_blends(colours: Array) -> bool:
    """Whether these colours, (count, 3), all lie on the way from one to another."""
    offsets = colours - colours.mean(axis=0)
    way = np.linalg.svd(offsets, full_matrices=False).Vh[0]
    return bool(np.abs(offsets - np.outer(offsets @ way, way)).max() <= MOST_OFF_BLEND)


def harden(values: Array, path: AnyPath) -> Array:
    """The brighter half of a soft mask. What has more than two real levels is refused."""
    low, spread = int(values.min()), int(np.ptp(values))
    if spread == 0:
        return np.asarray(values > np.iinfo(values.dtype).max // 2)
    midtones = (values > low + spread / 4) & (values < low + spread * 3 / 4)
    level = _local_range(values, 5) <= spread / 32
    if midtones.mean() > MOST_MIDTONES or (midtones & level).mean() > MOST_LEVEL_MIDTONES:
        raise InputError(
            f"{path} has too many shades for a mask: save several regions as a palette or 16-bit PNG"
        )
    log.warning("%s: a mask with soft edges or lossy compression, read as one region", path)
    return np.asarray(values > low + spread / 2)


def _local_range(values: Array, size: int) -> Array:
    lowest, highest = _local_extremes(values, size)
    return np.asarray(highest - lowest)


def _local_extremes(values: Array, size: int) -> tuple[Array, Array]:
    from scipy.ndimage import maximum_filter, minimum_filter

    return minimum_filter(values, size), maximum_filter(values, size)
