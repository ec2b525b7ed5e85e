"""Picture files to the pixels that a viewer shows."""

import logging

import numpy as np

from layercast.core.errors import InputError
from layercast.core.files import AnyPath, read_file
from layercast.core.picture import Array
from layercast.media.colour import to_srgb
from layercast.media.raster import read_raster

log = logging.getLogger(__name__)

USUAL_GAMMA = 1 / 2.2


def read_image(path: AnyPath) -> Array:
    """An upright sRGB picture: (H, W) or (H, W, 3 or 4), uint8 or uint16."""
    return decode_image(read_file(path), path)


def decode_image(data: bytes, name: AnyPath) -> Array:
    """The same from a file's contents; `name` is for messages."""
    raster = read_raster(data, name)
    if raster.frames > 1:
        log.warning("%s: only the first of its %d frames is used", name, raster.frames)
    if raster.turned:
        log.warning("%s: turned upright, as its EXIF orientation asks", name)
    if raster.gamma and not raster.profile and abs(raster.gamma - USUAL_GAMMA) > 0.01:
        log.warning("%s: its gamma of %g is not applied, though a browser would apply it", name, raster.gamma)
    if raster.cut_to_8_bits:
        log.warning("%s: only 8 bits of each sample are read; PNG and TIFF keep 16", name)
    if raster.alpha is not None:
        whole = _whole_samples(np.dstack([raster.samples, raster.alpha]), name)
        colours = to_srgb(whole[..., :-1], raster.profile, name)
        return np.dstack([np.broadcast_to(colours, (*raster.alpha.shape, 3)), whole[..., -1]])
    pixels = to_srgb(_whole_samples(raster.samples, name), raster.profile, name)
    return np.array(pixels[..., 0] if pixels.shape[2] == 1 else pixels, order="C")


def _whole_samples(samples: Array, name: AnyPath) -> Array:
    """Floating-point and 32-bit samples as uint16, where their range leaves no doubt."""
    if samples.dtype in (np.uint8, np.uint16):
        return samples
    floating = samples.dtype.kind == "f"
    low, high, white = samples.min(), samples.max(), 1 if floating else 65_535
    if not 0 <= low <= high <= white:
        raise InputError(f"{name} has samples from {low:g} to {high:g}: scale them to lie from 0 to {white}")
    if floating:
        log.warning("%s: converted from floating point to 16 bits", name)
        samples = np.rint(samples * 65_535)
    return samples.astype(np.uint16)
