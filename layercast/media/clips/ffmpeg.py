"""PyAV's frames as ours, and ours as its."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from layercast.core.clip import Chroma, Clip, ClipFormat, Matrix, VideoFrame
from layercast.core.errors import InputError
from layercast.core.extras import import_extra
from layercast.core.files import cause
from layercast.core.picture import Array
from layercast.media.clips.y4m import USUAL_RATE
from layercast.media.clips.yuv import from_rgb, usual_matrix

log = logging.getLogger(__name__)

# As ITU-T H.273 numbers them, and FFmpeg after it.
MATRICES: dict[int, Matrix] = {1: "bt709", 5: "bt601", 6: "bt601", 9: "bt2020", 10: "bt2020"}
LIMITED_RANGE, FULL_RANGE = 1, 2
DEPTHS = (8, 9, 10, 12, 14, 16)
JPEG_SITED = ("mjpeg", "mpeg1video", "theora", "h261", "h263")


def import_av(purpose: str) -> Any:
    return import_extra("av", "video", purpose)


@contextmanager
def failing_as(problem: str) -> Iterator[None]:
    try:
        yield
    except (import_av("a clip").FFmpegError, OSError) as error:
        raise InputError(f"{problem}: {cause(error)}") from error


def clip_in(container: Any, stream: Any, name: str) -> Clip:
    """It closes `container` after the last frame."""

    def pictures() -> Iterator[Any]:
        with container, failing_as(f"{name} is damaged or cut off"):
            yield from container.decode(stream)

    if (first := next(rest := pictures(), None)) is None:
        raise InputError(f"{name} has no frames, or is cut off before its first")
    format, turns = _format_of(first, stream), round(first.rotation / 90) % 4
    if turns:
        log.warning("%s: turned upright, as its container asks", name)
    if turns % 2 and format.chroma == "422":
        format = replace(format, chroma="444")

    def frames() -> Iterator[VideoFrame]:
        for picture in chain([first], rest):
            if picture.is_corrupt:
                log.warning("%s: some of its frames are damaged", name)
            if (picture.width, picture.height) != (format.width, format.height):
                log.warning("%s: frames of other sizes are scaled to that of the first", name)
            yield VideoFrame(tuple(np.rot90(plane, turns).copy() for plane in planes_of(picture, format)))

    turned = replace(format, width=format.height, height=format.width, aspect=1 / format.aspect)
    return Clip(turned if turns % 2 else format, frames())


def as_av_frame(frame: VideoFrame, format: ClipFormat) -> Any:
    picture = import_av("a clip").VideoFrame(format.width, format.height, pixel_format(format))
    for plane, samples in zip(picture.planes, frame.planes, strict=True):
        _view(plane, format)[:] = samples.astype(np.uint16) << _depth(format.bits) - format.bits
    tag_colours(picture, format)
    return picture


def tag_colours(target: Any, format: ClipFormat) -> None:
    target.colorspace = next(number for number, name in MATRICES.items() if name == format.matrix)
    target.color_range = FULL_RANGE if format.full_range else LIMITED_RANGE


def pixel_format(format: ClipFormat) -> str:
    layout = "gray" if format.chroma == "mono" else f"yuv{format.chroma[:3]}p"
    return layout if format.bits == 8 else f"{layout}{_depth(format.bits)}le"


def _format_of(picture: Any, stream: Any) -> ClipFormat:
    layout, width, height = picture.format, picture.width, picture.height
    rate = Fraction(stream.guessed_rate or stream.average_rate or USUAL_RATE)
    if stream.average_rate and stream.frames > 1 and abs(stream.average_rate / rate - 1) > 0.01:
        rate = Fraction(stream.average_rate).limit_denominator(1001)  # It varies, and this keeps the length.
    aspect = Fraction(stream.sample_aspect_ratio or 1)
    format = ClipFormat(width, height, rate, matrix=usual_matrix(width, height), aspect=aspect)
    if _is_rgb(picture):
        return format
    chroma = _chroma(layout, stream.codec_context.name)
    return replace(
        format,
        chroma=chroma,
        bits=_depth(min(layout.components[0].bits, 16)),
        full_range=picture.color_range == FULL_RANGE or (chroma == "mono" and not picture.color_range),
        matrix=MATRICES.get(picture.colorspace, format.matrix),
    )


def _chroma(layout: Any, codec: str) -> Chroma:
    if len(layout.components) < 3:
        return "mono"
    if layout.chroma_height(2) == 1:
        return "420jpeg" if codec in JPEG_SITED else "420mpeg2"
    return "422" if layout.chroma_width(2) == 1 else "444"


def planes_of(picture: Any, format: ClipFormat) -> tuple[Array, ...]:
    if _is_rgb(picture):
        return from_rgb(
            picture.to_ndarray(width=format.width, height=format.height, format="rgb24"), format
        ).planes
    wanted = pixel_format(format)
    if picture.format.name.replace("yuvj", "yuv") == wanted:  # The same samples, which must not be scaled.
        wanted = picture.format.name
    return tuple(
        _view(plane, format) for plane in picture.reformat(format.width, format.height, wanted).planes
    )


def _is_rgb(picture: Any) -> bool:
    return bool(picture.format.is_rgb or picture.format.has_palette)


def _view(plane: Any, format: ClipFormat) -> Array:
    """Rows are padded, and may be stored from the bottom up."""
    rows = np.frombuffer(plane, np.uint8).reshape(plane.height, -1)[:: 1 if plane.line_size > 0 else -1]
    return rows.view("u1" if format.bits == 8 else "<u2")[:, : plane.width]


def _depth(bits: int) -> int:
    return next(depth for depth in DEPTHS if depth >= bits)
