"""Samples of more than 8 bits, which Pillow would cut to 8 or leave unscaled."""

import io
import re
import sys

import numpy as np
from PIL import Image, ImageFile, TiffImagePlugin

from layercast.core.errors import InputError
from layercast.core.picture import Array

WHITE = 65_535
SIGNED = 2
AV1_HIGH_DEPTH = 0x40
JPEG2000_OPENING, JPEG2000_DEPTH_AT = b"\xff\x4f\xff\x51", 38
OTHER_BYTE_ORDER = {"B": "L", "L": "B", "N": "B" if sys.byteorder == "little" else "L"}
NATIVE_LAYOUTS = {"I;16BS": "I;16NS", "I;32BS": "I;32NS", "F;32BF": "F;32NF"}
"""libtiff swaps the bytes of a compressed big-endian file, and Pillow would swap these again."""


def stored_mode(image: ImageFile.ImageFile) -> str:
    """Pillow's name for the layout of samples in a file that it has not loaded yet."""
    arguments = image.tile[0].args if image.tile else None
    return str(arguments[0] if isinstance(arguments, tuple) and arguments else arguments)


def deep_samples(image: ImageFile.ImageFile, data: bytes) -> Array | None:
    """The samples of an image just opened from `data`; None if Pillow's own reading loses nothing."""
    layout = stored_mode(image)
    if image.mode.startswith("I;16"):
        return _grey(image, layout)
    if image.mode == "L" and _tiff_tag(image, TiffImagePlugin.SAMPLEFORMAT) == (SIGNED,):
        raise InputError("its samples are signed bytes, so which is black is not clear: save them unsigned")
    if image.format == "JPEG2000" and _byte_after(JPEG2000_OPENING, JPEG2000_DEPTH_AT, data) % 128 >= 8:
        raise InputError(
            "Pillow turns white to black in colour JPEG 2000 of over 8 bits: save it as PNG or TIFF"
        )
    if image.format == "PPM" and image.mode == "RGB":
        return _portable_pixmap(image, data)
    if layout == "LA;16B":
        return _load_as(image, "RGBA").view(">u2").astype(np.uint16)
    if _has_deep_planes(image):
        return _tiff_planes(data)[..., : len(image.getbands())]
    if layout in NATIVE_LAYOUTS and image.tile[0].codec_name == "libtiff":
        return _load_as(image, NATIVE_LAYOUTS[layout])
    if re.fullmatch(r"(RGB[AXa]?|CMYK);16[BLN]", layout):
        return _two_passes(image, data, layout)
    return None


def is_cut_to_8_bits(image: Image.Image, data: bytes) -> bool:
    """There is no way to get an AVIF's deeper samples from Pillow."""
    return image.format == "AVIF" and bool(_byte_after(b"av1C", 2, data) & AV1_HIGH_DEPTH)


def _byte_after(mark: bytes, offset: int, data: bytes) -> int:
    return int.from_bytes(data.partition(mark)[2][offset : offset + 1])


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
