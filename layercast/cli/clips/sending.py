"""What `send` does with a clip: in its own time on a live link, and otherwise at once and in full."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from itertools import chain, count
from pathlib import Path
from secrets import token_hex
from typing import Any

import trio

from layercast.cli.flags.clips import ClipFlags, clip_sending
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.sending import SendFlags
from layercast.cli.terminal.console import say, status_line
from layercast.cli.terminal.stopping import cancelled_on, unless_stalled, unless_stopped
from layercast.cli.terminal.tables import plan_summary
from layercast.core.clip import Clip
from layercast.core.errors import InputError
from layercast.core.presets import find_preset
from layercast.core.scheme import Plan
from layercast.links import Link, Outlet
from layercast.links.contract import NETWORK_RATE
from layercast.media.clips import is_camera
from layercast.sender.clips import ClipSender, Ration
from layercast.sender.clips.broadcast import Broadcast, Progress, in_thread
from layercast.sender.process import choose_pace


class ClipStation:
    def __init__(
        self,
        source: Path,
        link: Link,
        flags: tuple[ClipFlags, SendFlags, CodecFlags],
        rate: float | None,
        loop: bool,
        key: bytes | None,
    ) -> None:
        video, sending, coding = flags
        self._link, self._is_camera = link, is_camera(source)
        self._is_endless = loop or (self._is_camera and video.frames is None)
        if self._is_endless and not link.live:
            raise InputError("a camera would fill the disk: it needs a live link, or --frames")
        keywords, bitrate = clip_sending(sending), video.bits_a_second() or rate
        clip, options = video.open(source, coding)
        # A sender that starts again must not pass for the same clip, or its groups would count as repeats.
        name = token_hex() if link.live else source.name
        link_rate = rate or (None if link.safe_rate == NETWORK_RATE or sending.preset else link.safe_rate)
        clip = _looped(clip, source, video, coding) if loop else clip
        self._sender = ClipSender(
            clip, bitrate, link_rate=link_rate, key=key, name=name, **keywords, **options
        )
        preset = None if sending.preset is None else find_preset(sending.preset)
        self._pace = choose_pace(link, rate or (None if preset else self._sender.bitrate), preset)

    async def run(self, stop: trio.Event) -> dict[str, Any]:
        """Gives the report. A stop is the usual end of a clip that has no other."""
        rations, plan = await unless_stopped(partial(in_thread, self._rehearse), stop)
        kilobits, progress = self._sender.bitrate / 1000, Progress()
        say(f"{kilobits:g} kbit/s; in the first group, {plan_summary(replace(plan, distortion=None))}")
        if self._is_endless:
            async with unless_stalled(self._link, stop):
                await self._send(rations, progress, stop)
        else:
            await unless_stopped(partial(self._send, rations, progress, trio.Event()), stop)
        return asdict(progress) | {"bitrate": self._sender.bitrate, "plan": plan.describe()}

    def _rehearse(self) -> tuple[Iterator[Ration], Plan]:
        """Coding the first group loads the kernels, and refuses bad options before anything is sent."""
        rations = self._sender.rations()
        opening = [next(rations)]
        while not opening[-1].packets:
            opening.append(next(rations))
        first = self._sender.protect(self._sender.code(opening[-1]), opening[-1].packets)
        if first.obstacle:
            raise InputError(first.obstacle)
        return chain(opening, rations), first.plan

    async def _send(self, rations: Iterator[Ration], progress: Progress, stop: trio.Event) -> None:
        async with self._link.outlet() as outlet, cancelled_on(stop):
            with status_line() as show:

                def report() -> None:
                    show(f"{progress.frames_sent:,} of {progress.frames:,} frames sent")

                if self._link.live:
                    await Broadcast(self._sender, self._pace, progress, report).run(
                        rations, outlet, self._is_camera
                    )
                    return
                while ration := await in_thread(next, rations, None):
                    await self._record(ration, outlet, progress)
                    report()

    async def _record(self, ration: Ration, outlet: Outlet, progress: Progress) -> None:
        progress.frames += ration.group.place.count
        progress.frames_sent += len(ration.group.frames)
        for packet in await in_thread(self._sender.packets_of, ration):
            await outlet.send(packet)
            progress.sent, progress.bytes = progress.sent + 1, progress.bytes + len(packet)


def _looped(clip: Clip, source: Path, video: ClipFlags, coding: CodecFlags) -> Clip:
    if not (source.is_file() or source.is_dir()):
        raise InputError("--loop reads the clip again, so it cannot come from a pipe or a camera")
    laps = (video.open(source, coding)[0].frames for _ in count())
    return Clip(clip.format, chain(clip.frames, chain.from_iterable(laps)))
