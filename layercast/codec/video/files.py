"""A whole clip as one stream: a preamble, then each group's stream after its length, then a length of 0."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO, TextIOBase
from itertools import chain
from typing import Any, BinaryIO

from layercast.codec.catalogue import Kind, is_clip
from layercast.codec.video.allowance import Allowance
from layercast.codec.video.cutting import cut_parts
from layercast.codec.video.decoder import decode_group
from layercast.codec.video.encoder import GroupEncoder
from layercast.codec.video.groups import groups_of
from layercast.codec.video.numbers import read_number, write_numbers
from layercast.codec.video.options import VideoOptions
from layercast.codec.video.parts import Parts, take_apart
from layercast.core.clip import Clip, VideoFrame
from layercast.core.errors import BudgetError, FormatError, InputError
from layercast.core.stream import MAGIC, PREAMBLE_SIZE, VERSION, Piece, unpack

CLIP_PREAMBLE, GROUP_PREAMBLE = (bytes([*MAGIC, VERSION, kind]) for kind in (Kind.CLIP, Kind.GROUP))
END = write_numbers(0)
CHUNK = 1 << 20

Source = BinaryIO | bytes

_log = logging.getLogger(__name__)


def encode_clip(clip: Clip, bitrate: float | None = None, **options: Any) -> Iterator[bytes]:
    """The stream of a clip, group by group. `bitrate`, in bits a second, caps all of it."""
    chosen, allowance = VideoOptions.from_keywords(**options), Allowance(bitrate, len(CLIP_PREAMBLE + END))

    def groups() -> Iterator[bytes]:
        for group in groups_of(clip, chosen.gop, chosen.priority):
            size = allowance.size_for(group.place)
            try:
                yield allowance.spent(GroupEncoder(group, chosen, size).stream(size).data)
            except BudgetError as error:
                raise BudgetError(f"the bit rate is too low: {error}") from None

    return _framed(groups())


def cut_clip(
    data: Source, bitrate: float | None = None, *, scale: int = 1, every: int = 1
) -> Iterator[bytes]:
    """The stream of the same clip with a lower bit rate, resolution or frame rate."""
    return _framed(_cut_groups(data, bitrate, scale, every))


def decode_clip(data: Source, *, bitrate: float | None = None, scale: int = 1, every: int = 1) -> Clip:
    """The frames are decoded as they are asked for, so a file must stay open until then."""
    if bitrate is None:
        groups = (decode_group(each, scale, every) for each, _ in _read_groups(data))
    else:
        groups = (decode_group(each) for each in _cut_groups(data, bitrate, scale, every))
    first = next(groups)
    assert first

    def frames(opening: list[VideoFrame]) -> Iterator[VideoFrame]:
        while opening:
            yield opening.pop(0)
        for group in groups:
            assert group
            yield from group.frames

    return Clip(first.place.format, frames(list(first.frames)))


def describe_clip(file: BinaryIO) -> dict[str, Any]:
    """What a clip's stream holds, ready for JSON."""
    size, frames, groups, outlines, motion = len(CLIP_PREAMBLE + END), 0, 0, 0, 0
    for data, (header, _, (coarse, *tiers, exact)) in _read_groups(file):
        size, frames, groups = size + len(_record(data)), frames + header.place.count, groups + 1
        outlines, motion = outlines + len(coarse + exact), motion + sum(map(len, tiers))
    format = header.place.format
    return {
        "kind": "clip",
        "bytes": size,
        "width": format.width,
        "height": format.height,
        "frame_rate": str(format.frame_rate),
        "frames": frames,
        "bitrate": round(8 * size * format.frame_rate / frames),
        "chroma": format.chroma,
        "bits": format.bits,
        "gop": header.place.gop,
        "groups": groups,
        "levels": header.levels - header.dropped_levels,
        "motion_bytes": motion,
        "outline_bytes": outlines,
    }


def _record(data: bytes) -> bytes:
    return write_numbers(len(data) - PREAMBLE_SIZE) + data[PREAMBLE_SIZE:]


def _framed(groups: Iterator[bytes]) -> Iterator[bytes]:
    return chain([CLIP_PREAMBLE], map(_record, groups), [END])


def _cut_groups(file: Source, bitrate: float | None, scale: int, every: int) -> Iterator[bytes]:
    allowance = Allowance(bitrate, len(CLIP_PREAMBLE + END))
    for _, parts in _read_groups(file):
        smaller = cut_parts(parts, scale, every)
        size = allowance.size_for(smaller.header.place)
        if size is not None and size < (least := PREAMBLE_SIZE + len(smaller.header.to_bytes())):
            raise BudgetError(
                f"the bit rate is too low: it leaves a group {size} bytes, and its header needs {least}"
            )
        yield allowance.spent((GROUP_PREAMBLE + smaller.joined())[:size])


def _read_groups(source: Source) -> Iterator[tuple[bytes, Parts]]:
    """At least one. A stream that is cut off gives the groups that it has, with a warning."""
    file = _as_file(source)
    head = _read_up_to(file, PREAMBLE_SIZE)
    if unpack([Piece(0, head)]) and not is_clip(head):
        raise FormatError("this stream is not a clip")
    frames, format = 0, None
    with suppress(EOFError):
        while size := read_number(file):
            data = GROUP_PREAMBLE + _read_up_to(file, size)
            if (parts := take_apart(data)) is None:
                raise EOFError
            place = parts.header.place
            if place.first != frames or place.format != (format := format or place.format):
                raise FormatError(
                    f"the clip is damaged: the group after frame {frames} does not belong there"
                )
            yield data, parts
            frames += place.count
        # Zeros in place of bytes that never came read as the end, but too early.
        if frames and frames >= (place.total or 0):
            if file.read(1):
                _log.warning(f"the clip ends after {frames} frames: the bytes that follow it are not read")
            return
    if frames == 0:
        raise FormatError("the stream is too short: it ends before its first frame")
    _log.warning(f"the stream is cut off: it ends after {frames} frames")


def _as_file(source: Source) -> BinaryIO:
    if isinstance(source, bytes | bytearray | memoryview):
        return BytesIO(source)
    if not hasattr(source, "read") or isinstance(source, TextIOBase):
        forms = "bytes, such as b''.join(parts), or a file opened with 'rb'"
        raise InputError(f"a clip's stream must be {forms}, not {type(source).__name__}")
    return source


def _read_up_to(file: BinaryIO, size: int) -> bytes:
    """In chunks, so that a false length allocates nothing."""
    data = bytearray()
    while chunk := file.read(min(size - len(data), CHUNK)):
        data += chunk
    return bytes(data)
