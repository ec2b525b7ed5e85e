"""Clips to files. The path's ending picks the format, and a path with none is a folder of frames."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from layercast.core.clip import Clip, ClipFormat, VideoFrame, check_clip, check_frame
from layercast.core.errors import InputError
from layercast.core.files import AnyPath, check_path, check_writable, is_special, names_folder, writing
from layercast.media.clips.containers import ENCODINGS, container_writer
from layercast.media.clips.ffmpeg import import_av
from layercast.media.clips.folders import numbering
from layercast.media.clips.reading import STANDARD
from layercast.media.clips.y4m import y4m_frame, y4m_header
from layercast.media.clips.yuv import to_rgb
from layercast.media.writing import write_image, write_regions

ENDINGS = (".y4m", *ENCODINGS)

Write = Callable[[VideoFrame], None]


def write_clip(path: AnyPath, clip: Clip, *, regions_out: AnyPath | None = None) -> int:
    """Whole or not at all. `regions_out` is a folder for each frame's labels. Gives the number of frames."""
    check_path(path)
    check_clip(clip)
    written = 0
    with clip_writer(path, clip.format, regions_out) as write:
        for frame in clip.frames:
            write(frame)
            written += 1
        if not written:
            raise InputError("the clip has no frames, or they have been read once already")
    return written


def names_clip_file(path: AnyPath) -> bool:
    return is_pipe(path) or (Path(path).suffix.lower() in ENDINGS and not names_folder(path))


def check_clip_path(path: AnyPath) -> None:
    """Call it early, to refuse a bad path before any work."""
    if is_pipe(path) or _is_folder(path):
        return
    check_writable(path)
    if (ending := Path(path).suffix.lower()) not in ENDINGS:
        raise InputError(f"cannot write a clip to {path}: name a folder, or a file in {', '.join(ENDINGS)}")
    if ending in ENCODINGS:
        import_av(f"writing {path}")


@contextmanager
def clip_writer(
    path: AnyPath, format: ClipFormat, regions: AnyPath | None = None, growing: bool = False
) -> Iterator[Write]:
    """A `growing` clip is written in place, so that a player can follow it and an error does not undo it."""
    check_clip_path(path)
    if regions is not None and not _is_folder(regions):
        raise InputError(
            f"cannot write {regions}: a clip's regions need a folder, with a file for each frame"
        )
    if regions is not None and Path(regions).resolve() == Path(path).resolve():
        raise InputError(f"the regions need a folder other than {path}, or they would pass for frames")
    with ExitStack() as stack:
        next_mask = stack.enter_context(numbering(Path(regions), "regions", growing)) if regions else None
        write_planes = stack.enter_context(_planes_writer(path, format, growing))

        def write(frame: VideoFrame) -> None:
            check_frame(frame, format)
            write_planes(frame)
            if next_mask:
                labels = np.zeros(format.shapes[0], np.uint8) if frame.regions is None else frame.regions
                write_regions(next_mask(), labels)

        yield write


@contextmanager
def _planes_writer(path: AnyPath, format: ClipFormat, growing: bool) -> Iterator[Write]:
    if str(path) == STANDARD:
        yield _y4m_writer(sys.stdout.buffer, format)
    elif _is_folder(path):
        with numbering(Path(path), "frame", growing) as next_name:
            yield lambda frame: write_image(next_name(), to_rgb(frame, format))
    elif Path(path).suffix.lower() in ENCODINGS:
        with writing(path, growing) as file, container_writer(file, Path(path), format) as write:
            yield write
    else:
        with writing(path, growing) as file:
            yield _y4m_writer(file, format)


def _y4m_writer(file: BinaryIO, format: ClipFormat) -> Write:
    def write(frame: VideoFrame) -> None:
        file.write(y4m_frame(frame, format))
        file.flush()

    file.write(y4m_header(format))
    return write


def is_pipe(path: AnyPath) -> bool:
    return str(path) == STANDARD or is_special(Path(path))


def _is_folder(path: AnyPath) -> bool:
    return names_folder(path) and not is_pipe(path)
