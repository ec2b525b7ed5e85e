"""Pictures and labels to files, whole or not at all. The path's ending picks the format."""

import io
import logging
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from layercast.core.errors import InputError
from layercast.core.files import AnyPath, cause, check_path, check_writable, write_file
from layercast.core.picture import Array
from layercast.core.pixels import as_pixels

log = logging.getLogger(__name__)


class Format(NamedTuple):
    name: str
    deep: bool
    transparent: bool
    settings: dict[str, Any]


PNG = Format("PNG", deep=True, transparent=True, settings={"compress_level": 3})
TIFF = Format("TIFF", deep=True, transparent=True, settings={"compression": "tiff_adobe_deflate"})
JPEG = Format("JPEG", deep=False, transparent=False, settings={"quality": 95, "subsampling": 0})
WEBP = Format("WEBP", deep=False, transparent=True, settings={"lossless": True, "exact": True})
BMP = Format("BMP", deep=False, transparent=False, settings={})
PNM = Format("PPM", deep=True, transparent=False, settings={})

LABEL_FORMATS = {".png": PNG, ".tif": TIFF, ".tiff": TIFF}
PICTURE_FORMATS = {
    **LABEL_FORMATS,
    **{".jpg": JPEG, ".jpeg": JPEG, ".webp": WEBP, ".bmp": BMP, ".pgm": PNM, ".ppm": PNM, ".pnm": PNM},
}


def check_image_path(path: AnyPath) -> Format:
    """The format that `write_image` would use. Call it early, to refuse a bad path before any work."""
    return _format(path, PICTURE_FORMATS)


def check_regions_path(path: AnyPath) -> Format:
    return _format(path, LABEL_FORMATS)


def write_image(path: AnyPath, image: ArrayLike) -> None:
    """In the format that the path's ending names. What that format cannot hold is dropped, with a warning."""
    kind, pixels = check_image_path(path), as_pixels(image)
    pixels = pixels[..., 0] if pixels.shape[2] == 1 else pixels
    if _has_alpha(pixels) and not kind.transparent:
        log.warning("%s: this format has no transparency, so the picture is laid on white", path)
        pixels = flatten(pixels, 1.0)
    if pixels.dtype == np.uint16 and not kind.deep:
        log.warning("%s: this format holds 8 bits of the picture's 16", path)
        pixels = np.rint(pixels / 257).astype(np.uint8)
    write_file(path, _encoded(pixels, kind, path))


def write_regions(path: AnyPath, labels: Array) -> None:
    """Labels in one channel of 8 or 16 bits, or of 32 in a TIFF."""
    kind = check_regions_path(path)
    low, high = int(labels.min()), int(labels.max())
    for depth in (np.uint8, np.uint16, np.int32) if kind is TIFF else (np.uint8, np.uint16):
        if np.iinfo(depth).min <= low and high <= np.iinfo(depth).max:
            return write_file(path, _encoded(labels.astype(depth), kind, path))
    raise InputError(f"cannot write {path}: labels from {low} to {high} do not fit; a .tif holds 32 bits")


def flatten(pixels: Array, shade: float) -> Array:
    """A picture laid on a plain ground, from 0 for black to 1 for white, so that it has no alpha."""
    if not _has_alpha(pixels):
        return pixels
    white = np.iinfo(pixels.dtype).max
    cover = pixels[..., -1:] / np.float32(white)
    flat = np.rint(pixels[..., :-1] * cover + shade * white * (1 - cover)).astype(pixels.dtype)
    return np.asarray(flat[..., 0] if flat.shape[2] == 1 else flat)


def _has_alpha(pixels: Array) -> bool:
    return pixels.ndim == 3 and pixels.shape[2] in (2, 4)


def _format(path: AnyPath, formats: dict[str, Format]) -> Format:
    check_path(path)
    check_writable(path)
    if (ending := Path(path).suffix.lower()) not in formats:
        raise InputError(f"cannot write {path}: its name must end in one of {', '.join(formats)}")
    return formats[ending]


def _encoded(pixels: Array, kind: Format, path: AnyPath) -> bytes:
    file = io.BytesIO()
    try:
        if pixels.dtype == np.uint16 and pixels.ndim == 3:
            _save_deep_colour(file, pixels, kind)
        else:
            Image.fromarray(pixels).save(file, kind.name, **kind.settings)
    except (OSError, ValueError) as error:  # Each format has its own limit on size.
        raise InputError(f"cannot write {path}: {cause(error)}") from error
    return file.getvalue()


def _save_deep_colour(file: io.BytesIO, pixels: Array, kind: Format) -> None:
    """Pillow has no mode for several channels of 16 bits."""
    height, width, channels = pixels.shape
    grey, alpha = channels < 3, _has_alpha(pixels)
    if kind is PNG:
        import png

        writer = png.Writer(width, height, greyscale=grey, alpha=alpha, bitdepth=16, compression=3)
        writer.write_packed(file, (row.astype(">u2").tobytes() for row in pixels))
    elif kind is TIFF:
        import tifffile

        colours, extra = "minisblack" if grey else "rgb", ["unassalpha"] * alpha
        tifffile.imwrite(file, pixels, photometric=colours, extrasamples=extra, compression="zlib")
    else:
        file.write(f"P6\n{width} {height}\n65535\n".encode() + pixels.astype(">u2").tobytes())
