"""Label images, masks and annotations to label arrays. docs/usage.md states the rules."""

import logging
from os import PathLike
from pathlib import Path

import numpy as np

from layercast.core.documents import looks_like_json
from layercast.core.errors import InputError
from layercast.core.files import AnyPath, read_file
from layercast.core.limits import REGIONS
from layercast.core.picture import Array
from layercast.media.annotations import read_annotations
from layercast.media.colour import to_srgb
from layercast.media.masks import are_blends, check_fit, harden, has_soft_edges
from layercast.media.raster import Raster, read_raster

log = logging.getLogger(__name__)

VOID = 255
VOID_REACH = 5
"""Void also covers whole objects that were left unlabelled, which must not join their neighbours."""

NEAR_BLACK, NEAR_WHITE = 32, 240
COLOURS_NAMED = 8


def read_regions(
    path: AnyPath, image: AnyPath | Array | None = None, *, image_path: AnyPath | None = None
) -> Array:
    """(H, W) int32 labels from a mask, a label image, or LabelMe or COCO JSON, checked against `image`.

    Labels from JSON have `names`. A COCO file of several pictures needs this one's path: as `image`, or as
    `image_path` beside an array.
    """
    data = read_file(path)
    if isinstance(image, str | PathLike):
        image_path = image
        image = read_raster(read_file(image), image).samples
    if image is not None and np.ndim(image) not in (2, 3):
        raise InputError(f"a picture has the shape (H, W) or (H, W, channels), not {np.shape(image)}")
    size = None if image is None else (np.shape(image)[0], np.shape(image)[1])
    if looks_like_json(data) or Path(path).suffix.lower() == ".json":
        labels: Array = read_annotations(data, path, size, image_path)
    else:
        raster = read_raster(data, path)
        check_fit(raster.samples.shape[:2], size, path)
        labels = labels_of(raster, path).astype(np.int32, order="C")
    if not labels.any():
        raise InputError(f"{path} is an empty mask: it marks no pixel")
    return labels


def labels_of(raster: Raster, path: AnyPath) -> Array:
    samples = to_srgb(raster.samples, None, path)
    grey = bool((samples == samples[..., :1]).all())
    if raster.indices is not None and not _is_shading(samples, raster.indices):
        return _from_palette(raster.indices, path)
    if raster.alpha is not None and raster.alpha.min() < raster.alpha.max() / 2:
        log.warning("%s: its opaque part is read as region 1", path)
        return np.asarray(raster.alpha > raster.alpha.max() / 2)
    if grey:
        return _from_grey(samples[..., 0], raster.lossy, path)
    return _from_colours(samples, raster.lossy, path)


def _is_shading(samples: Array, indices: Array) -> bool:
    """Whether a palette is only a way to store a mask's shades, so that its indices mean nothing."""
    used, firsts = np.unique(indices, return_index=True)
    colours = samples.reshape(-1, samples.shape[2])[firsts].astype(int)
    if (colours == used[:, None]).all():
        return True
    if len(used) == 2:  # Programs that make up a palette often put white first.
        return bool(colours[0].min() >= NEAR_WHITE and not colours[1].any())
    widest = np.ptp(colours, axis=0).argmax()
    return are_blends(colours) and has_soft_edges(samples[..., widest])


def _from_palette(indices: Array, path: AnyPath) -> Array:
    used = set(np.unique(indices).tolist())
    if used <= {0, VOID}:
        return np.asarray(indices == VOID)
    if VOID not in used or VOID - 1 in used:
        return indices
    from scipy.ndimage import distance_transform_edt

    log.warning("%s: index 255 (Pascal VOC's void) joins the nearest region on a border, and else 0", path)
    distances, nearest = distance_transform_edt(indices == VOID, return_indices=True)
    return np.where(distances <= VOID_REACH, indices[tuple(nearest)], 0)


def _from_grey(values: Array, lossy: bool, path: AnyPath) -> Array:
    if values.dtype not in (np.uint8, np.uint16):
        return _from_wide_samples(values, path)
    if lossy or has_soft_edges(values):
        return harden(values, path)
    marked = np.unique(values[values > 0])
    if len(marked) and _are_white(marked):
        log.warning("%s: its bright part is read as region 1", path)
        return np.asarray(values > 0)
    return values


def _are_white(shades: Array) -> bool:
    """Whether these rising shades on black are a mask's white, rather than the numbers of regions."""
    if shades.dtype == np.uint16:
        return shades.tolist() in ([255], [65_535])
    return bool(shades[0] >= (128 if len(shades) == 1 else NEAR_WHITE))


def _from_wide_samples(values: Array, path: AnyPath) -> Array:
    low, high = values.min(), values.max()
    if low >= 0 and high < 2**31 and (values == np.rint(values)).all():
        return values if high > 65_535 else _from_grey(values.astype(np.uint16), False, path)
    if low >= 0 and high <= 1:
        return harden(np.rint(values * 255).astype(np.uint8), path)
    raise InputError(f"{path} is not a label image: labels are whole numbers from 0 up")


def _from_colours(samples: Array, lossy: bool, path: AnyPath) -> Array:
    if samples.dtype not in (np.uint8, np.uint16):
        raise InputError(f"{path} is not a label image: its colours have neither 8 bits nor 16")
    colours = (samples >> 8 * (samples.itemsize - 1)).astype(np.int32)
    codes = colours @ np.array([1 << 16, 1 << 8, 1], np.int32)
    background = _background(codes, colours)
    contrast = np.abs(colours - colours[background]).max(axis=2).astype(np.uint8)
    if lossy or has_soft_edges(contrast):
        return harden(contrast, path)
    used, labels = np.unique(np.where(codes == codes[background], -1, codes), return_inverse=True)
    if len(used) > REGIONS.value:
        raise InputError(f"{path} is not a label image: it has {len(used)} colours")
    named = ", ".join(f"#{code:06x} is {label}" for label, code in enumerate(used[1:][:COLOURS_NAMED], 1))
    log.warning("%s: each colour is a region: %s%s", path, named, ", ..." * (len(used) > COLOURS_NAMED + 1))
    return labels.reshape(codes.shape)


def _background(codes: Array, colours: Array) -> tuple[np.intp, ...]:
    """A pixel of the background: the darkest if it is about black, or else one of the commonest colour."""
    brightness = colours.max(axis=2)
    if brightness.min() < NEAR_BLACK:
        return np.unravel_index(brightness.argmin(), codes.shape)
    _, firsts, counts = np.unique(codes, return_index=True, return_counts=True)
    return np.unravel_index(firsts[counts.argmax()], codes.shape)
