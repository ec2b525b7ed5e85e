"""`layercast send`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from layercast.channel import parse_channel
from layercast.cli.clips.sending import ClipStation
from layercast.cli.flags.clips import ClipFlags, refuse_given
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.common import Json, Supervised, Switch, check_at_least, parse_rate
from layercast.cli.flags.links import KeyFlags, Target, check_target
from layercast.cli.flags.sending import SendFlags
from layercast.cli.pictures.sending import PictureStation
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import finish, say
from layercast.cli.terminal.stopping import run_until_stopped
from layercast.core.errors import InputError
from layercast.links import KissFraming, RawFraming, parse_link
from layercast.sender.options import DEFAULT_PACKET_SIZE


@uses_kernels
def send(
    source: Annotated[Path, Parameter(name="IN", allow_leading_hyphen=True)],
    /,
    *,
    to: Target,
    rate: Annotated[str | None, Parameter(metavar="BITS")] = None,
    loop: Switch = False,
    watch: Switch = False,
    extra: Annotated[int | None, Parameter(metavar="N")] = None,
    skip: Annotated[int, Parameter(metavar="N")] = 0,
    raw: Switch = False,
    sending: SendFlags = SendFlags(),
    coding: CodecFlags = CodecFlags(),
    video: ClipFlags = ClipFlags(),
    keying: KeyFlags = KeyFlags(),
    as_json: Json = False,
    supervised: Supervised = False,
) -> None:
    """
    Args:
        source: A picture or a folder of them; or a clip, - for Y4M on standard input, or camera:0.
        rate: Bits a second, such as 9600 or 128k. If not given: the preset's pace, a serial port's, or 2M
            over a network. A clip goes at its --bitrate.
        loop: Send it all again and again until Ctrl-C, for receivers that join late or lose much.
        watch: Go on sending the pictures that appear in the folder, until Ctrl-C.
        extra: Send only N fresh parity packets for an earlier `send` of the same picture and options.
            A capture file is added to.
        skip: With --extra: how many extra packets were sent before, so that these are new too.
        raw: Write packets back to back, instead of in KISS frames.
    """
    check_at_least("--extra", extra, 1)
    check_at_least("--skip", skip, 0)
    if skip and extra is None:
        raise InputError("--skip counts earlier extra packets, so it needs --extra")
    if watch and not source.is_dir():
        raise InputError(f"--watch needs a folder, and {source} is not one")
    check_target(to, str(source), as_json)
    framing = partial(RawFraming, DEFAULT_PACKET_SIZE) if raw else KissFraming  # Writing ignores the size.
    link, key = parse_link(to, framing, append=extra is not None), keying.key()
    if loop and not link.live:
        raise InputError(f"--loop would fill the disk: it needs a live link, not the file {to}")
    if video.is_clip(source):
        refuse_given("is for still pictures", watch=watch, extra=extra)
        if raw and sending.expect and any(each.radio for each in parse_channel(sending.expect).conditions()):
            raise InputError("on a modem a clip's packets differ in size, so leave out --raw")
        clips = ClipStation(source, link, (video, sending, coding), parse_rate(rate), loop, key)
        report = run_until_stopped(clips.run, supervised)
        what = f"{report['frames_sent']:,} of {report['frames']:,} frames in {report['sent']:,} packets"
    else:
        if source.is_dir() and coding.regions and Path(coding.regions).is_dir():
            raise InputError(f"a folder of masks is for a clip: give --bitrate to send {source} as one")
        pictures = PictureStation(
            source=source,
            link=link,
            sending=sending,
            coding=coding,
            rate=parse_rate(rate),
            key=key,
            loop=loop,
            watch=watch,
            raw=raw,
            extra=extra,
            skip=skip,
        )
        report = run_until_stopped(pictures.run, supervised)
        what = f"{report['sent']:,} {'packets' if extra is None else 'extra packets'}"
    say(f"sent {what} ({report['bytes']:,} bytes) to {to}")
    finish(report, as_json)
