"""`layercast send`."""

from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from layercast.cli.codec_flags import CodecFlags
from layercast.cli.compiling import uses_kernels
from layercast.cli.console import finish, messages, say, status_line
from layercast.cli.flags import Json, Supervised, Switch, Target, check_at_least, check_target, parse_rate
from layercast.cli.send_flags import SendFlags
from layercast.cli.stopping import run_until_stopped, unless_stopped
from layercast.cli.tables import plan_summary, plan_table
from layercast.core.errors import InputError
from layercast.core.presets import find_preset
from layercast.links import KissFraming, Link, RawFraming, parse_link
from layercast.media import read_image
from layercast.sender import Sender
from layercast.sender.process import Pace, choose_pace, transmit


@uses_kernels
def send(
    source: Annotated[Path, Parameter(name="IN")],
    /,
    *,
    to: Target,
    rate: Annotated[str | None, Parameter(metavar="BITS")] = None,
    extra: Annotated[int | None, Parameter(metavar="N")] = None,
    skip: Annotated[int, Parameter(metavar="N")] = 0,
    raw: Switch = False,
    sending: SendFlags = SendFlags(),
    coding: CodecFlags = CodecFlags(),
    as_json: Json = False,
    supervised: Supervised = False,
) -> None:
    """
    Args:
        source: The picture.
        rate: Bits a second, such as 9600 or 128k. If not given: the preset's pace, or 2M over UDP.
        extra: Send only N fresh parity packets for an earlier `send` of the same picture and options.
            A capture file is added to.
        skip: With --extra: how many extra packets were sent before, so that these are new too.
        raw: Write packets back to back, instead of in KISS frames.
    """
    check_at_least("--extra", extra, 1)
    check_at_least("--skip", skip, 0)
    if skip and extra is None:
        raise InputError("--skip counts earlier extra packets, so it needs --extra")
    check_target(to, str(source), as_json)
    bits_a_second = parse_rate(rate)
    image = read_image(source)
    sender = Sender(image, **sending.keywords(image), **coding.keywords(image))
    framing = partial(RawFraming, sender.packet_size) if raw else KissFraming
    link = parse_link(to, framing, append=extra is not None)
    packets = list(sender) if extra is None else sender.extra(extra, skip)
    if raw and len({*map(len, packets)}) > 1:
        raise InputError(
            "this plan's packets differ in size, so they cannot lie back to back: leave out --raw"
        )
    pace = choose_pace(link, bits_a_second, None if sending.preset is None else find_preset(sending.preset))

    say(plan_summary(sender.plan))
    messages.print(plan_table(sender.plan))
    run_until_stopped(partial(unless_stopped, partial(_send, packets, link, pace)), supervised)
    size = sum(map(len, packets))
    say(f"sent {len(packets):,} {'packets' if extra is None else 'extra packets'} ({size:,} bytes) to {to}")
    finish({"sent": len(packets), "bytes": size, "plan": sender.plan.describe()}, as_json)


async def _send(packets: list[bytes], link: Link, pace: Pace) -> None:
    seconds_each = pace(len(packets[0]))
    async with link.outlet() as outlet:
        with status_line() as show:

            def report(sent: int) -> None:
                left = timedelta(seconds=round((len(packets) - sent) * seconds_each))
                show(f"{sent:,} of {len(packets):,} packets sent, {left} to go")

            await transmit(packets, outlet, pace, report)
