"""`layercast info`."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter
from rich.console import RenderableType

from layercast.channel import parse_channel
from layercast.cli.clips.streams import opened
from layercast.cli.flags.clips import holds_clip
from layercast.cli.flags.common import Json, Plugins
from layercast.cli.flags.links import CaptureFlags
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import finish
from layercast.cli.terminal.tables import counts_summary, facts_table, plan_summary, plan_table
from layercast.codec import describe
from layercast.codec.api import JPEG2000_STARTS
from layercast.codec.catalogue import Kind
from layercast.codec.video import describe_clip
from layercast.core.channel import Frame
from layercast.core.errors import FormatError, InputError
from layercast.core.files import read_file
from layercast.core.plugins import find_plugins
from layercast.core.scheme import Plan
from layercast.core.stream import MAGIC
from layercast.links import split_capture
from layercast.receiver import Receiver, Reception
from layercast.receiver.clips.receiving import place_of
from layercast.receiver.clips.reel import Arrival, clip_name, clip_of

USUAL_CHANNEL = "loss:0.1"

Description = tuple[dict[str, Any], list[RenderableType]]
"""The same facts for a program and for a person."""


@uses_kernels
def info(
    source: Annotated[Path, Parameter(name="FILE")],
    /,
    *,
    expect: Annotated[str | None, Parameter(metavar="CHANNEL")] = None,
    plugins: Plugins = None,
    capture: CaptureFlags = CaptureFlags(),
    as_json: Json = False,
) -> None:
    """
    Args:
        source: A stream, or a capture of packets.
        expect: The channel on which to state a capture's chances, since packets do not name one. If not
            given: loss:0.1, or no chances for packets that were made for a modem.
    """
    if holds_clip(source):
        with opened(source) as file:
            facts = describe_clip(file)
        finish(facts, as_json, facts_table(facts))
        return
    data, allowed = read_file(source), find_plugins(plugins or ())
    try:
        if data.startswith((MAGIC, *JPEG2000_STARTS)) and not capture.raw:
            report = describe(data, allowed)
            shown: list[RenderableType] = [facts_table(report)]
        else:
            report, shown = _describe_capture(split_capture(data, capture.framing()), expect, allowed)
    except FormatError as error:
        raise FormatError(f"{source}: {error}") from error
    finish(report, as_json, *shown)


def _describe_capture(frames: list[Frame], expect: str | None, plugins: Sequence[object]) -> Description:
    receiver = Receiver(max_streams=len(frames) + 1, plugins=plugins)
    for frame in frames:
        receiver.feed(frame)
    if not receiver.counts.received:
        raise FormatError("neither a stream nor a capture with a sound packet; a raw capture needs --raw")
    clips = _describe_clips(receiver.receptions)
    # Beside a clip, what cannot be read is likely a lost group.
    left_out = (Kind.GROUP, None) if clips else ()
    streams = [
        _describe_stream(each, expect, plugins) for each in receiver.receptions if each.kind not in left_out
    ]
    report = {"kind": "capture", **receiver.counts.describe(), "clips": clips}
    shown: list[RenderableType] = [part for facts in clips for part in ("", facts_table(facts))]
    shown += [part for _, parts in streams for part in parts]
    return report | {"streams": [facts for facts, _ in streams]}, [counts_summary(receiver.counts), *shown]


def _describe_clips(receptions: Sequence[Reception]) -> list[dict[str, Any]]:
    clips: dict[object, list[Arrival]] = {}
    for reception in receptions:
        if place := place_of(reception):
            clips.setdefault(clip_of(place), []).append(Arrival(place, reception))
    return list(map(_describe_groups, clips.values()))


def _describe_groups(groups: Sequence[Arrival]) -> dict[str, Any]:
    place, complete = groups[0].place, sum(each.reception.complete for each in groups)
    frames = max(each.place.total or each.end for each in groups)
    return {
        "clip": clip_name(place),
        "width": place.format.width,
        "height": place.format.height,
        "frame_rate": str(place.format.frame_rate),
        "frames": frames,
        "gop": place.gop,
        "complete_groups": complete,
        "partial_groups": len(groups) - complete,
        "lost_groups": -(-frames // place.gop) - len({each.place.first for each in groups}),
    }


def _describe_stream(reception: Reception, expect: str | None, plugins: Sequence[object]) -> Description:
    (plan, expect), picture = _plan(reception, expect), None
    if (pieces := reception.pieces()) and pieces[0].offset == 0:
        with suppress(FormatError):
            picture = describe(pieces[0].data, plugins)
    state = "complete" if reception.complete else "partial"
    shown: list[RenderableType] = [
        "",
        f"stream {reception.name}, {state}; {counts_summary(reception.counts)}",
    ]
    shown += ["no picture has arrived" if picture is None else facts_table(picture), ""]
    if plan is None:
        shown += ["its plan has not arrived"]
    else:
        shown += [plan_summary(plan) + (f"; chances are for {expect}" if expect else ""), plan_table(plan)]
    facts = {"stream": reception.name, "complete": reception.complete, **reception.counts.describe()}
    return facts | {"picture": picture, "plan": plan and plan.describe(), "expect": expect}, shown


def _plan(reception: Reception, expect: str | None) -> tuple[Plan | None, str | None]:
    """The plan, and the channel that its chances are for."""
    if expect is not None:
        return reception.plan_on(parse_channel(expect).conditions()), expect
    try:
        return _plan(reception, USUAL_CHANNEL)
    except InputError:
        return reception.plan, None
