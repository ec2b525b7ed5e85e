"""A clip's regions: a mask for each frame, or one for all."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from os import PathLike
from pathlib import Path

import numpy as np

from layercast.core.clip import Clip, VideoFrame
from layercast.core.errors import InputError
from layercast.core.files import AnyPath, read_file
from layercast.core.limits import REGIONS
from layercast.core.picture import Array
from layercast.media.clips.folders import blaming, numbered_files
from layercast.media.masks import has_soft_edges
from layercast.media.raster import Raster, read_raster
from layercast.media.regions import labels_of, read_regions

SWATCH = 4
"""The side of a patch that is too large to be taken for a soft edge."""

COLOUR_PLACES = np.array([1 << 32, 1 << 16, 1])


def with_regions(clip: Clip, regions: AnyPath | Array, most: int | None) -> Clip:
    """`regions` is a folder of masks, one mask, or its labels. Masks past the first `most` are left out."""
    shape = clip.format.shapes[0]
    if not isinstance(regions, str | PathLike):
        if (labels := np.asarray(regions)).shape != shape or labels.dtype.kind not in "biu":
            raise InputError(f"regions must be {shape} whole numbers, not {labels.shape} {labels.dtype}")
        masks: Iterator[Array] = repeat(labels.astype(np.int32))
    elif Path(regions).is_dir():
        return replace(clip, frames=_paired(clip, Path(regions), most))
    else:
        masks = repeat(read_regions(regions, np.empty(shape, np.uint8)))
    return replace(clip, frames=map(_marked, clip.frames, masks))


def _marked(frame: VideoFrame, labels: Array) -> VideoFrame:
    return VideoFrame(frame.planes, labels)


def _paired(clip: Clip, folder: Path, most: int | None) -> Iterator[VideoFrame]:
    files = numbered_files(folder)[:most]

    def mismatch(frames: object) -> InputError:
        return InputError(f"{folder} holds {len(files)} masks, but the clip has {frames} frames")

    if clip.count not in (None, len(files)):
        raise mismatch(clip.count)
    read = _mask_reader(files, folder, clip.format.shapes[0])

    def frames() -> Iterator[VideoFrame]:
        found = 0
        for found, frame in enumerate(clip.frames, 1):
            if found > len(files):
                raise mismatch("more")
            yield _marked(frame, read(files[found - 1]))
        if found < len(files):
            raise mismatch(found)

    return frames()


def _mask_reader(files: Sequence[Path], folder: Path, shape: tuple[int, int]) -> Callable[[Path], Array]:
    """A shade's label hangs on the shades beside it. So it is judged once, beside those of every frame."""
    areas: Counter[int] = Counter()
    name, depth = f"a mask in {folder}", np.dtype(np.uint8)
    for file in files:
        raster = read_raster(read_file(file), file)
        if (found := raster.samples.shape[:2]) != shape:
            raise InputError(f"{file} is {found[1]}x{found[0]}, but the frames are {shape[1]}x{shape[0]}")
        if (shades := _shades(raster)) is not None:
            areas.update(dict(zip(*np.unique(shades, return_counts=True), strict=True)))
            depth = np.promote_types(depth, raster.samples.dtype)
        REGIONS.check(len(areas), f"{folder}, with {len(areas)} colours in its masks,")
    known = np.array(sorted(areas))
    labels = _judged([*known, areas.most_common(1)[0][0]], depth, name) if areas else known

    def read(file: Path) -> Array:
        with blaming(file):
            raster = read_raster(read_file(file), name)
            shades = _shades(raster)
            found = labels_of(raster, name) if shades is None else labels[np.searchsorted(known, shades)]
        return np.asarray(found, np.int32)

    return read


def _shades(raster: Raster) -> Array | None:
    """Each pixel's colour as one number; None unless the mask's regions are told by exact colours."""
    samples, alpha = raster.samples[..., :3], raster.alpha
    if raster.lossy or raster.indices is not None or samples.dtype not in (np.uint8, np.uint16):
        return None
    if (alpha is not None and np.ptp(alpha)) or has_soft_edges(samples.max(axis=2)):
        return None
    return np.asarray(np.broadcast_to(samples, (*samples.shape[:2], 3)) @ COLOUR_PLACES)


def _judged(shades: Sequence[int], depth: np.dtype[np.generic], name: str) -> Array:
    """The labels of a mask that has a patch of each of these shades."""
    colours = (np.array(shades)[:, np.newaxis] // COLOUR_PLACES % (1 << 16)).astype(depth)
    patches = colours[np.newaxis].repeat(SWATCH, axis=0).repeat(SWATCH, axis=1)
    swatches = Raster(patches, alpha=None, indices=None, profile=None, lossy=False, turned=False, frames=1)
    return np.asarray(labels_of(swatches, name)[0, ::SWATCH])
