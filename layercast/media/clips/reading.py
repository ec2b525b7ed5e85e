"""Any of the things that a user may call a clip."""

import logging
import re
import sys
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from pathlib import Path

from PIL import Image

from layercast.core.clip import Clip
from layercast.core.errors import InputError, check_count
from layercast.core.files import AnyPath, check_path, read_opening
from layercast.core.picture import Array
from layercast.media.clips import y4m
from layercast.media.clips.cameras import is_camera, read_camera
from layercast.media.clips.containers import read_container
from layercast.media.clips.folders import read_folder
from layercast.media.clips.masks import with_regions
from layercast.media.clips.scaling import shrunk
from layercast.media.clips.yuv import FrameRate, parse_frame_rate

log = logging.getLogger(__name__)

STANDARD = "-"
OPENING = 16
ENDINGS = re.compile(
    r"\.(y4m|mp4|m4v|mov|3gp|mkv|webm|avi|flv|ogv|wmv|mpe?g|m?2?ts|h?26[45]|hevc|ivf|mjpe?g)"
)
OPENINGS = re.compile(rb"YUV4MPEG2 |....ftyp(iso|mp4|qt|M4V|3gp|avc1)|\x1aE\xdf\xa3|RIFF....AVI ", re.DOTALL)


def read_clip(
    source: AnyPath,
    *,
    regions: AnyPath | Array | None = None,
    frame_rate: FrameRate | None = None,
    frames: int | None = None,
    scale: int = 1,
) -> Clip:
    """A file, a folder of frames, `-` for Y4M on standard input, or a camera. Frames are read on demand.

    `regions` is a folder with a mask for each frame, or one mask or label array for all. `frame_rate`
    takes the place of the clip's own, `frames` is the most to read, and `scale` shrinks frames and masks.
    """
    check_path(source)
    rate = None if frame_rate is None else parse_frame_rate(frame_rate)
    if frames is not None:
        check_count("frames", frames, 1, sys.maxsize)
    clip = read_camera(str(source), rate) if is_camera(source) else _read_path(Path(source), rate, frames)
    if clip.count == 0:
        raise InputError(f"{source} has no frames")
    if frames is not None:
        clip = Clip(clip.format, islice(clip.frames, frames), clip.count and min(frames, clip.count))
    return shrunk(clip if regions is None else with_regions(clip, regions, frames), scale)


def looks_like_clip(source: AnyPath) -> bool:
    """Folders and animated pictures can be read as clips too, but only if the user says so."""
    path = Path(source)
    if str(source) == STANDARD or is_camera(source) or ENDINGS.fullmatch(path.suffix.lower()):
        return not path.is_dir()
    return path.is_file() and bool(OPENINGS.match(read_opening(path, OPENING)))


def is_still(path: Path) -> bool:
    """Whether it is a file that opens as a picture, and is not animated."""
    if path.is_file():
        with suppress(Exception), Image.open(path) as image:  # Pillow refuses with every kind of exception.
            return image.format == "MPO" or not getattr(image, "is_animated", False)
    return False


def _is_unreadable_animation(path: Path) -> bool:
    """FFmpeg gives only the first page of a TIFF, and takes an animated WebP for damaged."""
    with suppress(Exception), Image.open(path, formats=["TIFF", "WEBP"]) as image:
        return bool(getattr(image, "is_animated", False))
    return False


def _read_path(path: Path, rate: Fraction | None, most: int | None) -> Clip:
    if path.is_dir():
        if rate is None:
            log.warning("%s: taken as %s frames a second; --frame-rate sets another", path, y4m.USUAL_RATE)
        return read_folder(path, rate or y4m.USUAL_RATE)
    if str(path) == STANDARD:
        clip = y4m.read_y4m(sys.stdin.buffer, "standard input", most)
    elif path.is_fifo() or read_opening(path, OPENING).startswith(y4m.MAGIC):
        clip = y4m.read_y4m(path.open("rb"), str(path), most)
    elif not read_opening(path, OPENING):
        raise InputError(f"{path} is empty")
    elif path.suffix.lower() == ".y4m" and not OPENINGS.match(read_opening(path, OPENING)):
        raise InputError(f"{path} is not a Y4M clip, or it is cut off in its header")
    elif _is_unreadable_animation(path):
        raise InputError(f"{path} cannot be read as a clip: save its frames in a folder, or as a GIF")
    else:
        clip = read_container(path, most)
    return replace(clip, format=replace(clip.format, frame_rate=rate or clip.format.frame_rate))
