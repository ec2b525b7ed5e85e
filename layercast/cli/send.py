"""`layercast send`."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from math import inf
from pathlib import Path
from typing import Annotated, Any

import trio
from cyclopts import Parameter

from layercast.channel import parse_channel
from layercast.cli.clips.sending import ClipStation
from layercast.cli.flags.clips import ClipFlags, refuse_given
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.common import (
    Json,
    KeyFlags,
    Supervised,
    Switch,
    Target,
    check_at_least,
    check_target,
    parse_rate,
)
from layercast.cli.flags.sending import SendFlags
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import finish, messages, say, status_line
from layercast.cli.terminal.stopping import cancelled_on, run_until_stopped, unless_stalled, unless_stopped
from layercast.cli.terminal.tables import plan_summary, plan_table
from layercast.core.errors import InputError
from layercast.core.presets import find_preset
from layercast.core.scheme import Plan
from layercast.links import KissFraming, Outlet, RawFraming, parse_link
from layercast.media import find_pictures, read_image
from layercast.sender import Sender, programme
from layercast.sender.options import DEFAULT_PACKET_SIZE
from layercast.sender.process import Pace, choose_pace, transmit

_log = logging.getLogger(__name__)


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
        _report_clip(run_until_stopped(clips.run, supervised), to, as_json)
        return
    pace = choose_pace(
        link, parse_rate(rate), None if sending.preset is None else find_preset(sending.preset)
    )
    if sending.expect is not None:
        parse_channel(sending.expect)  # Say so now, and not when the first picture turns up.
    pictures = [] if watch else find_pictures([source])

    def pack(path: Path) -> _Packed:
        image = read_image(path)
        sender = Sender(image, key=key, **sending.keywords(image), **coding.keywords(image, path))
        if sender.obstacle:
            raise InputError(sender.obstacle)
        return _Packed(sender.plan, list(sender) if extra is None else sender.extra(extra, skip))

    station = _Station(pack, pace, raw, from_folder=source.is_dir())

    async def run(stop: trio.Event) -> None:
        if not station.from_folder:
            await unless_stopped(partial(station.prepare, source), stop)
        if loop or watch:  # A stop is then the usual end, and what was sent is flushed.
            async with unless_stalled(link, stop):
                await broadcast(stop)
        else:
            await unless_stopped(partial(broadcast, trio.Event()), stop)

    async def broadcast(stop: trio.Event) -> None:
        async with link.outlet() as outlet, cancelled_on(stop):
            if watch:
                say(f"ready: watching {source}")
                await programme.watch(source, partial(station.send, outlet), loop=loop)
            else:
                await programme.play(pictures, partial(station.send, outlet), loop=loop)

    run_until_stopped(run, supervised)
    what = "packets" if extra is None else "extra packets"
    say(f"sent {station.sent:,} {what} ({station.bytes:,} bytes) to {to}")
    plan = station.packed and station.packed.plan.describe()
    finish({"sent": station.sent, "bytes": station.bytes, "passes": station.passes, "plan": plan}, as_json)


def _report_clip(report: dict[str, Any], to: str, as_json: bool) -> None:
    frames = f"{report['frames_sent']:,} of {report['frames']:,} frames"
    say(f"sent {frames} in {report['sent']:,} packets ({report['bytes']:,} bytes) to {to}")
    finish(report, as_json)


@dataclass(frozen=True)
class _Packed:
    plan: Plan
    packets: list[bytes]


@dataclass
class _Station:
    """Sends one picture after another at one pace, and keeps count. It holds the last one's packets only."""

    pack: Callable[[Path], _Packed]
    pace: Pace
    raw: bool
    from_folder: bool
    sent: int = 0
    bytes: int = 0
    passes: int = 0
    packed: _Packed | None = None
    _packed_from: object = None
    _sizes: set[int] = field(default_factory=set)
    _due: float = -inf

    async def prepare(self, path: Path) -> _Packed:
        origin = (path, programme.version_of(path) if self.from_folder else None)
        if self.packed is None or origin != self._packed_from:
            packed = await trio.to_thread.run_sync(self.pack, path, abandon_on_cancel=True)
            sizes = self._sizes | {*map(len, packed.packets)}
            if self.raw and len(sizes) > 1:
                raise InputError(
                    "the packets differ in size, so they cannot lie back to back: leave out --raw"
                )
            self.packed, self._packed_from, self._sizes = packed, origin, sizes
            say(f"{path.name}: " * self.from_folder + plan_summary(packed.plan))
            if not self.from_folder:
                messages.print(plan_table(packed.plan))
        return self.packed

    async def send(self, outlet: Outlet, path: Path) -> bool:
        try:
            packets = (await self.prepare(path)).packets
        except InputError as error:  # One bad file must not end a folder's broadcast.
            _log.warning(f"skipped {path.name}: {error}")
            return False
        with status_line() as show:

            def report(sent: int) -> None:
                size = len(packets[sent - 1])
                self.sent, self.bytes = self.sent + 1, self.bytes + size
                left = timedelta(seconds=round((len(packets) - sent) * self.pace(size)))
                show(f"{sent:,} of {len(packets):,} packets sent, {left} to go")

            self._due = await transmit(packets, outlet, self.pace, report, self._due)
        self.passes += 1
        return True
