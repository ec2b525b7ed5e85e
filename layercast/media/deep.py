"""Samples of more than 8 bits, which Pillow would cut to 8 or leave unscaled."""

import io
import re
import sys

import numpy as np
from PIL import Image, ImageFile, TiffImagePlugin

from layercast.core.errors import InputError
from layercast.core.picture import Array

WHITE = 65_535
OTHER_BYTE_ORDER = {"B": "L", "L": "B", "N": "B" if sys.byteorder == "little" else "L"}


def stored_mode(image: ImageFile.ImageFile) -> str:
    """Pillow's name for the layout of samples in a file that it has not loaded yet."""
    arguments = image.tile[0].args if image.tile else None
    return str(arguments[0] if isinstance(arguments, tuple) and arguments else arguments)


def deep_samples(image: ImageFile.ImageFile, data: bytes) -> Array | None:
    """uint16 samples of an image just opened from `data`; None if Pillow's own reading loses nothing."""
    layout = stored_mode(image)
    if image.mode.startswith("I;16"):
        return _grey(image, layout)
    if image.format == "PPM" and image.mode == "RGB":
        return _portable_pixmap(image, data)
    if layout == "LA;16B":
        return _load_as(image, "RGBA").view(">u2").astype(np.uint16)
    if _has_deep_planes(image):
        return _tiff_planes(data)
    if re.fullmatch(r"(RGB[AXa]?|CMYK);16[BLN]", layout):
        return _two_passes(image, data, layout)
    return None


def _grey(image: Image.Image, layout: str) -> Array:
    samples = np.asarray(image).astype(np.uint16)
    if layout == "I;12":
        samples = _stretch(samples, 4095)
    white_is_zero = _tiff_tag(image, TiffImagePlugin.PHOTOMETRIC_INTERPRETATION) == 0
    return WHITE - samples if white_is_zero else samples


def _two_passes(image: ImageFile.ImageFile, data: bytes, layout: str) -> Array:
    """Pillow keeps each sample's high byte. Told the other byte order, it keeps the low one."""
    plain = layout.replace("a", "A")
    high = _load_as(image, plain)
    with Image.open(io.BytesIO(data)) as again:
        low = _load_as(again, plain[:-1] + OTHER_BYTE_ORDER[plain[-1]])
    samples = high.astype(np.uint16) << 8 | low
    if plain != layout:  # The colours were stored multiplied by alpha.
        samples[..., :3] = _stretch(samples[..., :3], np.maximum(samples[..., 3:], 1))
    return np.asarray(samples)


def _load_as(image: ImageFile.ImageFile, layout: str) -> Array:
    image.tile = [
        tile._replace(args=(layout, *tile.args[1:]) if isinstance(tile.args, tuple) else layout)
        for tile in image.tile
    ]
    return np.asarray(image)


def _tiff_tag(image: Image.Image, tag: int) -> object:
    return image.tag_v2.get(tag) if isinstance(image, TiffImagePlugin.TiffImageFile) else None


def _has_deep_planes(image: Image.Image) -> bool:
    bits = _tiff_tag(image, TiffImagePlugin.BITSPERSAMPLE)
    planar = _tiff_tag(image, TiffImagePlugin.PLANAR_CONFIGURATION) == 2
    return planar and isinstance(bits, tuple) and bits[0] == 16 and len(image.getbands()) > 1


def _tiff_planes(data: bytes) -> Array:
    import tifffile

    return np.moveaxis(tifffile.imread(io.BytesIO(data), key=0), 0, -1).astype(np.uint16)


def _portable_pixmap(image: ImageFile.ImageFile, data: bytes) -> Array | None:
    tile = image.tile[0]
    white = tile.args[-1] if tile.codec_name != "raw" and isinstance(tile.args, tuple) else 255
    if white <= 255:
        return None
    body, count = data[tile.offset :], image.height * image.width * 3
    if tile.codec_name == "ppm_plain":
        samples = np.array(re.sub(rb"#.*", b"", body).split()[:count]).astype(np.uint16)
    else:
        samples = np.frombuffer(body, ">u2", min(count, len(body) // 2))
    if len(samples) < count:
        raise InputError("the file is cut off")
    return _stretch(samples, white).reshape(image.height, image.width, 3)


def _stretch(samples: Array, white: int | Array) -> Array:
    return np.asarray(np.minimum(np.rint(samples * (WHITE / white)), WHITE), np.uint16)
