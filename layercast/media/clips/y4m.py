"""YUV4MPEG2: a line of tags, and then each frame's planes after a line that says FRAME."""

import os
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from math import prod
from typing import Any, BinaryIO

import numpy as np

from layercast.core.clip import Clip, ClipFormat, VideoFrame
from layercast.core.errors import InputError
from layercast.core.picture import Array
from layercast.media.clips.yuv import usual_matrix

MAGIC, FRAME = b"YUV4MPEG2 ", b"FRAME"
LONGEST_LINE = 4096
USUAL_RATE = Fraction(25)
SCANS = {"p": "progressive", "t": "top-first", "b": "bottom-first"}
SAMPLING = re.compile(r"(420jpeg|420mpeg2|420paldv|420|422|444|mono)p?(\d\d?)?")


def read_y4m(file: BinaryIO, name: str, most: int | None) -> Clip:
    """It closes `file` at the end. A file on disk is checked and counted at once, up to `most` frames."""
    try:
        format = _format(file.readline(LONGEST_LINE))
        found = _count_frames(file, format, most) if file.seekable() else None
    except InputError as error:
        file.close()
        raise InputError(f"{name}: {error}") from error

    def frames() -> Iterator[VideoFrame]:
        with file:
            for number in count():
                try:
                    if not _starts_frame(file, number):
                        return
                    yield VideoFrame(
                        tuple(_read_plane(file, shape, format, number) for shape in format.shapes)
                    )
                except InputError as error:
                    raise InputError(f"{name}: {error}") from error

    return Clip(format, frames(), found)


def y4m_header(format: ClipFormat) -> bytes:
    depth = "" if format.bits == 8 else str(format.bits)
    sampling = f"{format.chroma[:3]}p{depth}" if depth and format.chroma != "mono" else format.chroma + depth
    tags = [
        f"W{format.width} H{format.height}",
        "F{}:{}".format(*format.frame_rate.as_integer_ratio()),
        f"I{format.scan[0]}",
        "A{}:{}".format(*format.aspect.as_integer_ratio()),
        f"C{sampling}",
    ]
    tags += ["XCOLORRANGE=FULL"] * format.full_range
    tags += [f"XMATRIX={format.matrix.upper()}"] * (
        format.matrix != usual_matrix(format.width, format.height)
    )
    return MAGIC + " ".join(tags).encode() + b"\n"


def y4m_frame(frame: VideoFrame, format: ClipFormat) -> bytes:
    return b"".join([FRAME, b"\n", *(np.asarray(plane, _sample(format)).tobytes() for plane in frame.planes)])


def _format(line: bytes) -> ClipFormat:
    if not line.startswith(MAGIC) or not line.endswith(b"\n"):
        raise InputError("it has no whole Y4M header")
    words = line.decode("latin-1").split()[1:]
    tags: dict[str, Any] = {word[0]: word[1:] for word in words}
    tags |= dict(word.lower().partition("=")[::2] for word in words if word.startswith("X"))
    if not (sampling := SAMPLING.fullmatch(tags.get("C", "420"))):
        raise InputError(f"its sampling is {tags['C']!r}, but a clip is 420, 422, 444 or mono")
    chroma: Any = "420jpeg" if sampling[1] == "420" else sampling[1]
    scan: Any = SCANS.get(tags.get("I", "p"), "progressive")
    try:
        width, height = int(tags["W"]), int(tags["H"])
        rate, aspect = _ratio(tags.get("F", "0:0")) or USUAL_RATE, _ratio(tags.get("A", "0:0")) or Fraction(1)
    except (KeyError, ValueError):
        raise InputError("its Y4M header is damaged: W and H must be whole numbers, F and A ratios") from None
    matrix = tags.get("xmatrix", usual_matrix(width, height))
    full_range = tags.get("xcolorrange") == "full"
    return ClipFormat(width, height, rate, chroma, int(sampling[2] or 8), full_range, matrix, scan, aspect)


def _ratio(text: str) -> Fraction | None:
    """None for 0:0, which means unknown."""
    above, below = map(int, text.split(":"))
    return Fraction(above, below) if below else None


def _count_frames(file: BinaryIO, format: ClipFormat, most: int | None) -> int:
    size = _sample(format).itemsize * sum(map(prod, format.shapes))
    start, end, found = file.tell(), os.fstat(file.fileno()).st_size, 0
    while found != most and _starts_frame(file, found):
        if file.seek(size, os.SEEK_CUR) > end:
            raise _cut_off(found)
        found += 1
    file.seek(start)
    return found


def _starts_frame(file: BinaryIO, number: int) -> bool:
    line = file.readline(LONGEST_LINE)
    if not FRAME.startswith(line[: len(FRAME)]):
        raise InputError(f"it is damaged after {number} frames: the next does not begin with FRAME")
    if line and not line.endswith(b"\n"):
        raise _cut_off(number)
    return bool(line)


def _read_plane(file: BinaryIO, shape: tuple[int, int], format: ClipFormat, number: int) -> Array:
    size = _sample(format).itemsize * prod(shape)
    if len(data := file.read(size)) < size:
        raise _cut_off(number)
    return np.frombuffer(data, _sample(format)).reshape(shape).astype(_sample(format).type)


def _sample(format: ClipFormat) -> np.dtype[Any]:
    return np.dtype("u1" if format.bits == 8 else "<u2")


def _cut_off(whole: int) -> InputError:
    return InputError(
        f"it is cut off in frame {whole + 1}" + f"; --frames {whole} stops short of that" * (whole > 0)
    )
