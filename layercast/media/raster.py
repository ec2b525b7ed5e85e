"""A picture file's samples as they are stored, turned upright. Pictures and masks both start here."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from PIL import ExifTags, Image, ImageFile, UnidentifiedImageError

from layercast.core.codestreams import check_codestream
from layercast.core.errors import Error, InputError
from layercast.core.files import AnyPath, cause
from layercast.core.limits import check_picture_size
from layercast.core.picture import Array
from layercast.media import tiff
from layercast.media.deep import deep_samples, is_cut_to_8_bits, stored_mode

# Pillow knows more, but some of the others start outside programs.
FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "PPM", "AVIF", "JPEG2000", "QOI", "TGA")

# For each EXIF orientation: whether to swap the axes, then the steps along rows and columns.
TURNS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


@dataclass(frozen=True, eq=False)
class Raster:
    samples: Array
    """(H, W, channels): grey, RGB or CMYK, without alpha. The type is the file's own."""

    alpha: Array | None
    indices: Array | None
    """(H, W), if the file has a palette."""

    profile: bytes | None
    lossy: bool
    turned: bool
    frames: int
    gamma: float | None = None
    """A PNG's, unless it is also marked as sRGB."""

    cut_to_8_bits: bool = False


def read_raster(data: bytes, name: AnyPath) -> Raster:
    """The format is told by the contents; `name` is for messages."""
    with _reading(name):
        try:
            image = Image.open(io.BytesIO(data), formats=_installed_formats())
        except UnidentifiedImageError:
            if data.startswith(tiff.OPENINGS):
                return _from_tiff(tiff.read_tiff(data))
            raise
        with image:
            return _from_pillow(image, data)


def _from_pillow(image: ImageFile.ImageFile, data: bytes) -> Raster:
    check_picture_size(image.height, image.width)
    if image.format == "JPEG2000":
        check_codestream(data)
    frames = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
    turned = image.format == "TIFF" and _orientation(image) in TURNS
    key = _transparent_colour(image)
    samples = deep_samples(image, data)
    if samples is None:
        samples = _samples(image)
    orientation = _orientation(image)  # Only now: Pillow turns a TIFF as it loads, and drops the tag.
    samples, alpha = _split_alpha(_upright(np.atleast_3d(samples), orientation), image.mode, key)
    return Raster(
        samples=samples,
        alpha=alpha,
        indices=_upright(np.asarray(image), orientation) if image.mode == "P" else None,
        profile=None if image.mode == "LAB" else image.info.get("icc_profile"),
        lossy=_is_lossy(image, data),
        turned=turned or orientation in TURNS,
        frames=frames,
        gamma=None if "srgb" in image.info else image.info.get("gamma"),
        cut_to_8_bits=is_cut_to_8_bits(image, data),
    )


def _from_tiff(page: tiff.TiffPage) -> Raster:
    samples, alpha = _split_alpha(_upright(page.samples, page.orientation), mode="", key=None)
    turned = page.orientation in TURNS
    return Raster(samples, alpha, None, page.profile, lossy=False, turned=turned, frames=page.frames)


@contextmanager
def _reading(name: AnyPath) -> Iterator[None]:
    pillow_limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None  # Our own limit applies.
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except UnidentifiedImageError as error:
        raise InputError(f"{name} is not a picture that layercast can read, or it is cut off") from error
    except Error as error:
        raise InputError(f"{name}: {error}") from error
    except Exception as error:  # Decoders report damage with nearly every kind of exception.
        raise InputError(f"{name} is damaged or cut off: {cause(error)}") from error
    finally:
        Image.MAX_IMAGE_PIXELS = pillow_limit


def _installed_formats() -> list[str]:
    Image.init()
    return [name for name in FORMATS if name in Image.OPEN]


def _samples(image: Image.Image) -> Array:
    if image.mode in ("L", "LA", "RGB", "RGBA", "CMYK", "I", "F"):
        return np.asarray(image)
    if image.mode == "1":
        return np.asarray(image.convert("L"))
    return np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB"))


def _transparent_colour(image: ImageFile.ImageFile) -> Array | None:
    """The one colour that a file with no alpha channel marks as transparent."""
    if image.mode == "P" or "transparency" not in image.info:
        return None
    key = np.asarray(image.info["transparency"])
    # Pillow stretches samples of 2 and 4 bits to 8, and leaves the key as it was.
    stretch = {"L;2": 85, "L;4": 17}.get(stored_mode(image), 1)
    return key * stretch if key.max() * stretch <= 255 else key


def _split_alpha(samples: Array, mode: str, key: Array | None) -> tuple[Array, Array | None]:
    if samples.shape[2] in (2, 4) and mode != "CMYK":
        return samples[..., :-1], samples[..., -1]
    if key is not None:
        visible = (samples != key).any(axis=2)
        return samples, visible.astype(samples.dtype) * np.iinfo(samples.dtype).max
    return samples, None


def _orientation(image: Image.Image) -> object:
    try:
        return image.getexif().get(ExifTags.Base.Orientation)
    except (SyntaxError, ValueError):  # Viewers show a picture whose EXIF block is broken.
        return None


def _upright(samples: Array, orientation: object) -> Array:
    if not isinstance(orientation, int) or orientation not in TURNS:
        return samples
    swap, row_step, column_step = TURNS[orientation]
    return (samples.swapaxes(0, 1) if swap else samples)[::row_step, ::column_step]


def _is_lossy(image: Image.Image, data: bytes) -> bool:
    if image.format == "WEBP":
        return b"VP8L" not in data
    return image.format in ("JPEG", "MPO", "AVIF") or image.info.get("compression") == "jpeg"
