"""RGB pictures to a clip's planes, and back."""

import logging
from collections.abc import Iterable, Sized
from fractions import Fraction
from itertools import chain
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from layercast.core.clip import Clip, ClipFormat, Matrix, VideoFrame, check_frame
from layercast.core.errors import InputError
from layercast.core.picture import Array
from layercast.media.writing import flatten

log = logging.getLogger(__name__)

FrameRate = str | float | Fraction

RED_AND_BLUE_SHARES = {"bt601": (0.299, 0.114), "bt709": (0.2126, 0.0722), "bt2020": (0.2627, 0.0593)}
# How far up and left of the middle of its pixels a colour sample sits, in colour samples.
SITING = {"420jpeg": (0, 0), "420mpeg2": (0, 0.25), "420paldv": (0.25, 0.25), "422": (0, 0.25)}


def usual_matrix(width: int, height: int) -> Matrix:
    """What players assume of a clip that does not say."""
    return "bt709" if width >= 1280 or height > 576 else "bt601"


def parse_frame_rate(rate: FrameRate) -> Fraction:
    try:
        value = Fraction(float(rate) if isinstance(rate, Real) and not isinstance(rate, Fraction) else rate)
    except (ValueError, TypeError, ArithmeticError):
        value = Fraction(0)
    if (value := value.limit_denominator(100_000)) <= 0:
        raise InputError(f"a frame rate is a number above zero, such as 25 or 30000/1001, not {rate!r}")
    return value


def make_clip(pictures: Iterable[ArrayLike], frame_rate: FrameRate) -> Clip:
    """From pictures as `read_image` gives them. If the first is grey the clip is too, or else it is 4:2:0."""
    if not isinstance(pictures, Iterable):
        raise InputError(f"pictures must be a list or an iterator of arrays, not {type(pictures).__name__}")
    if isinstance(pictures, np.ndarray) and pictures.shape[2:] in ((3,), (4,)):
        raise InputError(f"an array of {pictures.shape} is one picture: give a list of them")
    count, arrays = len(pictures) if isinstance(pictures, Sized) else None, map(_opaque, pictures)
    if (first := next(arrays, None)) is None:
        raise InputError("the clip has no frames")
    (height, width), is_grey = first.shape[:2], first.ndim == 2
    format = ClipFormat(
        width,
        height,
        parse_frame_rate(frame_rate),
        chroma="mono" if is_grey else "420jpeg",
        bits=8 * first.itemsize,
        full_range=is_grey,
        matrix=usual_matrix(width, height),
    )
    return Clip(format, (from_rgb(pixels, format) for pixels in chain([first], arrays)), count)


def from_rgb(pixels: Array, format: ClipFormat) -> VideoFrame:
    """Colour is averaged over its pixels, which puts it where 420jpeg has it."""
    if (shape := pixels.shape[:2]) != format.shapes[0]:
        raise InputError(f"a frame is {shape[1]}x{shape[0]}, but the first is {format.width}x{format.height}")
    if format.chroma == "mono" and pixels.ndim == 3:
        log.warning("the first frame is grey, so the later ones lose their colour")
    to_yuv, zeros = _conversion(format)
    colours = np.broadcast_to(np.atleast_3d(pixels), (*shape, 3)).astype(np.float32)
    planes = np.moveaxis(colours @ (to_yuv.T / np.iinfo(pixels.dtype).max) + zeros, 2, 0)
    pooled = (_pooled(plane, *halving) for plane, halving in zip(planes, format.halvings, strict=False))
    return VideoFrame(tuple(_rounded(plane, format.peak) for plane in pooled))


def to_rgb(frame: VideoFrame, format: ClipFormat) -> Array:
    """(H, W, 3) pixels, or (H, W) if the clip is grey; uint8, or uint16 past 8 bits."""
    check_frame(frame, format)
    (to_yuv, zeros), white = _conversion(format), 255 if format.bits == 8 else 65_535
    luma, *colours = (plane - zero for plane, zero in zip(frame.planes, zeros, strict=False))
    if not colours:
        return _rounded(luma * (white / to_yuv[0].sum()), white)
    planes = np.dstack([luma, *(_spread(plane, format) for plane in colours)])
    return _rounded(planes @ (np.linalg.inv(to_yuv).T * white), white)


def _opaque(picture: ArrayLike) -> Array:
    pixels = np.asarray(picture)
    if (
        pixels.dtype not in (np.uint8, np.uint16)
        or pixels.ndim < 2
        or pixels.shape[2:] not in ((), (3,), (4,))
    ):
        raise InputError(
            f"a frame is (H, W) or (H, W, 3), uint8 or uint16, not {pixels.shape} {pixels.dtype}"
        )
    if pixels.shape[2:] == (4,) and pixels[..., 3].min() < np.iinfo(pixels.dtype).max:
        log.warning("a clip has no transparency, so its frames are laid on white")
    return flatten(pixels, 1.0)


def _conversion(format: ClipFormat) -> tuple[Array, Array]:
    """The matrix from RGB between 0 and 1 to Y, U and V, and the samples that stand for black."""
    red, blue = RED_AND_BLUE_SHARES[format.matrix]
    luma, unit = np.array([red, 1 - red - blue, blue]), 1 << format.bits - 8
    rows = np.array([luma, ([0, 0, 1] - luma) / (2 - 2 * blue), ([1, 0, 0] - luma) / (2 - 2 * red)])
    spans = np.full(3, format.peak) if format.full_range else np.array([219, 224, 224]) * unit
    zeros = np.array([0 if format.full_range else 16, 128, 128]) * unit
    return (rows * spans[:, np.newaxis]).astype(np.float32), zeros.astype(np.float32)


def _pooled(plane: Array, down: int, across: int) -> Array:
    return np.asarray(Image.fromarray(plane).reduce((1 << across, 1 << down)))


def _spread(plane: Array, format: ClipFormat) -> Array:
    if format.chroma not in SITING:
        return plane
    (up, left), (down, across) = SITING[format.chroma], format.halvings[1]
    box = 1 + left, 1 + up, 1 + left + format.width / 2**across, 1 + up + format.height / 2**down
    padded = Image.fromarray(np.pad(plane, 1, "edge"))
    return np.asarray(padded.resize((format.width, format.height), Image.Resampling.BILINEAR, box))


def _rounded(values: Array, peak: int) -> Array:
    return np.asarray(np.rint(values).clip(0, peak), np.uint8 if peak == 255 else np.uint16)
