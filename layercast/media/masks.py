"""Whether a mask fits its picture, and masks that blur or lossy compression has given many shades."""

import logging

import numpy as np

from layercast.core.errors import InputError
from layercast.core.files import AnyPath
from layercast.core.picture import Array

log = logging.getLogger(__name__)

FEWEST_SHADES = 5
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
    shades = np.unique(values)
    least_peak = 128 if values.dtype == np.uint8 else 65_535
    if len(shades) < FEWEST_SHADES or shades[-1] < least_peak:
        return False
    between = (values > shades[0]) & (values < shades[-1])
    return bool((_local_range(values, 2) == 0)[between].mean() < 0.5)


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
    from scipy.ndimage import maximum_filter, minimum_filter

    return np.asarray(maximum_filter(values, size) - minimum_filter(values, size))
