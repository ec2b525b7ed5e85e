"""MP4, Matroska and the other containers that FFmpeg knows, through PyAV."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import count, islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from layercast.core.clip import Clip, ClipFormat, VideoFrame
from layercast.core.errors import InputError
from layercast.core.limits import PIXELS
from layercast.media.clips.ffmpeg import (
    as_av_frame,
    clip_in,
    failing_as,
    import_av,
    pixel_format,
    tag_colours,
)

log = logging.getLogger(__name__)

MISSING_SECONDS = 0.25
"""By which packets may fall short of the length that a sound file states, beside one frame."""

COUNTED_PIXELS = 10**9
"""Frames are counted by decoding them if they hold no more, which takes a few seconds at most."""


class Encoding(NamedTuple):
    container: str
    codec: str
    options: dict[str, str]


H264 = {"crf": "12", "preset": "veryfast"}
ENCODINGS = {
    ".mp4": Encoding("mp4", "libx264", H264),
    ".mov": Encoding("mov", "libx264", H264),
    ".mkv": Encoding("matroska", "ffv1", {}),
    ".webm": Encoding("webm", "libvpx-vp9", {"crf": "12", "b": "0", "deadline": "realtime", "cpu-used": "6"}),
}


def read_container(path: Path, most: int | None) -> Clip:
    """The file is checked and counted at once, up to `most` frames."""
    with _opened(path) as container:
        packets, is_mp4 = _survey(container, path, most), "mp4" in container.format.name
    found = packets if is_mp4 else _decoded_count(path, packets, most)
    container = _opened(path)
    return replace(clip_in(container, container.streams.best("video"), str(path)), count=found)


@contextmanager
def container_writer(
    file: BinaryIO, path: Path, format: ClipFormat
) -> Iterator[Callable[[VideoFrame], None]]:
    av, encoding, numbers = import_av(f"writing {path}"), ENCODINGS[path.suffix.lower()], count()
    with failing_as(f"cannot write {path}"), av.open(file, "w", encoding.container) as container:
        stream = container.add_stream(encoding.codec, format.frame_rate, encoding.options)
        stream.width, stream.height = format.width, format.height
        stream.pix_fmt = _fitting_layout(format, stream.codec_context.codec, path)
        stream.codec_context.sample_aspect_ratio = format.aspect
        if format.aspect != 1 and encoding.codec != "libx264":
            log.warning("%s: its pixels are square, unlike the clip's; .mp4 and .y4m keep their shape", path)
        tag_colours(stream.codec_context, format)

        def write(frame: VideoFrame) -> None:
            picture = as_av_frame(frame, format)
            picture.pts, picture.time_base = next(numbers), 1 / Fraction(format.frame_rate)
            with failing_as(f"cannot write {path}"):
                container.mux(stream.encode(picture))

        try:
            yield write
        finally:
            container.mux(stream.encode())


def _opened(path: Path) -> Any:
    av = import_av(f"reading {path}")
    # A name is never a URL, and a playlist may not lead to one.
    options = {"protocol_whitelist": "file", "max_pixels": str(min(PIXELS.value, 2**31 - 1))}
    with failing_as(f"{path} is not a clip that layercast can read, or it is cut off"):
        container = av.open(f"file:{path}", options=options, metadata_errors="ignore")
    if container.streams.best("video") is None or container.format.name == "tty":  # FFmpeg would film text.
        container.close()
        raise InputError(f"{path} holds no video")
    return container


def _survey(container: Any, path: Path, most: int | None) -> int:
    """The number of video packets, up to `most`. A file that ends too soon is refused."""
    video, kinds = container.streams.best("video"), container.format.name.split(",")
    found, end, is_torn = 0, 0.0, False
    with failing_as(f"{path} is damaged or cut off"):
        for packet in container.demux():
            found += packet.stream is video and packet.size > 0 and not packet.is_discard
            if most is not None and found > most:
                return most
            if packet.size and packet.pts is not None:
                end = max(end, float((packet.pts + (packet.duration or 0)) * packet.time_base))
            is_torn = packet.is_corrupt if packet.size else is_torn
    stated = (container.duration or 0) / 1e6 if {"mp4", "matroska"} & {*kinds} else 0
    if is_torn or end < stated - MISSING_SECONDS - 1 / (video.guessed_rate or 1):
        whole = found - is_torn
        hint = f"; --frames {whole - 1} stops short of that" * (whole > 1)
        raise InputError(f"{path} is cut off after {whole} frames{hint}")
    return found


def _decoded_count(path: Path, packets: int, most: int | None) -> int | None:
    """Only MP4 marks the packets that show no frame, as those before a recording's first key frame do."""
    with _opened(path) as container, failing_as(f"{path} is damaged or cut off"):
        video = container.streams.best("video")
        if packets * video.width * video.height > COUNTED_PIXELS:
            return packets if packets == most else None
        return sum(1 for _ in islice(container.decode(video), most))


def _fitting_layout(format: ClipFormat, codec: Any, path: Path) -> str:
    """The clip's own, if the codec takes it."""
    is_odd = format.width % 2 or format.height % 2
    chroma = "444" if is_odd and codec.name == "libx264" else format.chroma
    options = (
        replace(format, chroma=chroma),
        replace(format, chroma=chroma, bits=10),
        replace(format, chroma="444", bits=8),
    )
    layouts = [layout.name for layout in codec.video_formats]
    layout = next(name for name in map(pixel_format, options) if name in layouts)
    if layout != pixel_format(format):
        log.warning(
            "%s: this format cannot hold the clip as %s, so it gets %s", path, pixel_format(format), layout
        )
    return layout
