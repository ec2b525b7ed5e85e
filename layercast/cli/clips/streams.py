"""What `encode`, `decode`, `cut` and `info` do with clips."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

from layercast.cli.flags.clips import ClipFlags
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.terminal.console import finish, say, status_line
from layercast.codec.jpeg2000.files import SUFFIXES
from layercast.codec.video import decode_clip, describe_clip, encode_clip
from layercast.core.clip import Clip, VideoFrame
from layercast.core.errors import FormatError, InputError
from layercast.core.files import writing
from layercast.media.clips import check_clip_path, is_camera, write_clip
from layercast.media.clips.writing import ENDINGS


@contextmanager
def opened(source: Path) -> Iterator[BinaryIO]:
    try:
        with source.open("rb") as file:
            yield file
    except FormatError as error:
        raise FormatError(f"{source}: {error}") from error


def check_stream_path(output: Path) -> None:
    if output.suffix.lower() in (*SUFFIXES, *ENDINGS):
        raise InputError(f"cannot write {output}: a clip's stream is a .lyc file")


def encode_to(output: Path, source: Path, video: ClipFlags, coding: CodecFlags, as_json: bool) -> None:
    if is_camera(source) and video.frames is None:
        raise InputError("a camera never ends: say with --frames how many to take")
    check_stream_path(output)
    clip, options = video.open(source, coding)
    save_stream(output, encode_clip(_counted(clip), video.bits_a_second(), **options), as_json)


def decode_to(
    output: Path,
    source: Path,
    regions: Path | None,
    as_json: bool,
    scale: int,
    every: int,
    bitrate: float | None,
) -> None:
    check_clip_path(output)
    if str(output) == "-" and as_json:
        raise InputError("-o - and --json both want standard output: give one of them")
    with opened(source) as file:
        clip = decode_clip(file, bitrate=bitrate, scale=scale, every=every)
        frames, format = write_clip(output, _counted(clip), regions_out=regions), clip.format
    report = {
        "width": format.width,
        "height": format.height,
        "frames": frames,
        "frame_rate": str(format.frame_rate),
    }
    say(f"{output}: {clip_summary(report)}")
    finish({"output": output, **report}, as_json)


def save_stream(output: Path, parts: Iterable[bytes], as_json: bool) -> None:
    with writing(output) as file:
        file.writelines(parts)
    report = {}
    if output.is_file():
        with opened(output) as file:
            report = describe_clip(file)
        size = f"{report['bytes']:,} bytes, {report['bitrate'] / 1000:.1f} kbit/s"
        say(f"{output}: {clip_summary(report)} in {size}")
    finish({"output": output, **report}, as_json)


def clip_summary(facts: dict[str, Any]) -> str:
    return (
        f"{facts['frames']:,} frames of {facts['width']}x{facts['height']} at {facts['frame_rate']} a second"
    )


def _counted(clip: Clip) -> Clip:
    def frames() -> Iterator[VideoFrame]:
        with status_line() as show:
            for number, frame in enumerate(clip.frames, 1):
                yield frame
                show(f"{number:,}{f' of {clip.count:,}' if clip.count else ''} frames")

    return replace(clip, frames=frames())
