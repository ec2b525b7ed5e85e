"""The flags that only clips have, and what the other flags mean for a clip."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from cyclopts import Group, Parameter

from layercast.cli.flags.codec import CodecFlags, parse_priorities
from layercast.cli.flags.common import parse_rate
from layercast.cli.flags.sending import SendFlags
from layercast.codec.catalogue import is_clip
from layercast.core.clip import Clip
from layercast.core.errors import InputError
from layercast.core.files import is_special, read_opening
from layercast.core.labels import by_label
from layercast.core.picture import Array
from layercast.core.stream import MAGIC, PREAMBLE_SIZE
from layercast.media import Box, draw_boxes, read_regions
from layercast.media.clips import is_still, looks_like_clip, read_clip, with_regions
from layercast.media.clips.scaling import shrunk

CODING = ("regions", "box", "priority", "outline", "levels")
SENDING = ("packet_size", "preset", "expect", "scheme", "goal", "inner")

Bitrate = Annotated[str | None, Parameter(metavar="BITS")]


@Parameter(name="*", group=Group("Clips", sort_key=2))
@dataclass(frozen=True)
class ClipFlags:
    """Any of them makes a folder, or an animated picture, a clip."""

    bitrate: Bitrate = None
    """The budget in bits a second, such as 128k. It counts every byte, of a file or of packets."""

    gop: Annotated[int | None, Parameter(metavar="FRAMES")] = None
    """Frames that are coded together: 16 if not given. 1 gives the lowest delay."""

    frame_rate: Annotated[str | None, Parameter(metavar="RATE")] = None
    """Frames a second, such as 30 or 30000/1001, in place of the clip's own. A folder's is 25."""

    frames: Annotated[int | None, Parameter(metavar="N")] = None
    """Take only the first N frames."""

    scale: Annotated[int | None, Parameter(metavar="N")] = None
    """Make the frames N times smaller each way before coding. Regions are given at the full size."""

    @property
    def are_given(self) -> bool:
        return bool(_changed(self))

    def is_clip(self, source: Path) -> bool:
        given = _changed(self)
        refuse_stream(source)
        if looks_like_clip(source):
            return True
        if given and is_still(source):
            raise InputError(f"{given[0]} is for clips, and {source} is a still picture")
        return bool(given)

    def bits_a_second(self) -> float | None:
        return parse_rate(self.bitrate, "--bitrate")

    def open(self, source: Path, coding: CodecFlags) -> tuple[Clip, dict[str, Any]]:
        """The clip with its regions, and the options that code it."""
        refuse_for_clips(coding, CODING)
        clip = read_clip(source, frame_rate=self.frame_rate, frames=self.frames)
        if (regions := _regions(coding, clip.format.shapes[0])) is not None:
            clip = with_regions(clip, regions, self.frames)
        priority = by_label(parse_priorities(coding.priority or ()), regions)
        if priority and regions is None:
            raise InputError("a priority is given, but the clip has no regions: give --regions or --box")
        if isinstance(regions, np.ndarray):
            _check_priority(priority, set(np.unique(regions).tolist()))
        options = {
            "gop": self.gop,
            "priority": priority or None,
            "outline": coding.outline,
            "levels": coding.levels,
        }
        clip = shrunk(clip, 1 if self.scale is None else self.scale)
        return clip, {name: value for name, value in options.items() if value is not None}


def refuse_stream(source: Path) -> None:
    if source.is_file() and read_opening(source, len(MAGIC)) == MAGIC:
        raise InputError(
            f"{source} is a coded stream: give the original, or what `layercast decode` makes of it"
        )


def holds_clip(source: Path) -> bool:
    """A pipe is not looked into, since that would use its bytes up."""
    return not is_special(source) and is_clip(read_opening(source, PREAMBLE_SIZE))


def clip_sending(flags: SendFlags) -> dict[str, Any]:
    refuse_for_clips(flags, SENDING, ": a clip's budget is --bitrate")
    return {name: value for name in SENDING if (value := getattr(flags, name)) is not None}


def refuse_for_clips(flags: Any, honoured: Collection[str], hint: str = "") -> None:
    if others := _changed(flags, honoured):
        raise InputError(f"{others[0]} is for still pictures{hint}")


def refuse_given(reason: str, **values: object) -> None:
    for name, value in values.items():
        if value is not None and value is not False:
            raise InputError(f"{_flag(name)} {reason}")


def _check_priority(priority: Mapping[int, float], labels: set[int]) -> None:
    if absent := priority.keys() - labels:
        raise InputError(f"a priority is given for region {min(absent)}, but there is no such label")
    if not any(priority.get(label, 1) for label in labels):
        raise InputError("every region has priority 0, so there is nothing to send")


def _changed(flags: Any, ignored: Collection[str] = ()) -> list[str]:
    named = (each for each in fields(flags) if each.name not in ignored)
    return [_flag(each.name) for each in named if getattr(flags, each.name) != each.default]


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _regions(coding: CodecFlags, shape: tuple[int, int]) -> Path | Array | None:
    name, labels = coding.regions or "none", None
    if (name.isdecimal() or name.lower() == "text") and not Path(name).exists():
        raise InputError(
            "a clip is not segmented: give --regions a mask, or a folder with one for each frame"
        )
    if name.lower() not in ("auto", "none"):
        if Path(name).is_dir():
            refuse_given("cannot lie on a folder of masks", box=coding.box)
            return Path(name)
        labels = read_regions(name, np.empty(shape, np.uint8))
    if not coding.box:
        return labels
    beneath = np.zeros(shape, np.int32) if labels is None else labels
    return draw_boxes(beneath, (Box.parse(text, shape) for text in coding.box))
