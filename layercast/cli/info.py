"""`layercast info`."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter
from rich.console import RenderableType

from layercast.channel import parse_channel
from layercast.cli.compiling import uses_kernels
from layercast.cli.console import finish
from layercast.cli.flags import CaptureFlags, Json, Plugins
from layercast.cli.tables import counts_summary, facts_table, plan_summary, plan_table
from layercast.codec import describe
from layercast.codec.api import JPEG2000_STARTS
from layercast.core.channel import Frame
from layercast.core.errors import FormatError, InputError
from layercast.core.files import read_file
from layercast.core.plugins import find_plugins
from layercast.core.scheme import Plan
from layercast.core.stream import MAGIC
from layercast.links import split_capture
from layercast.receiver import Receiver, Reception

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
    streams = [_describe_stream(reception, expect, plugins) for reception in receiver.receptions]
    report = {"kind": "capture", **receiver.counts.describe()}
    shown = [part for _, parts in streams for part in parts]
    return report | {"streams": [facts for facts, _ in streams]}, [counts_summary(receiver.counts), *shown]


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
