"""What `send` does with a picture, or a folder of them."""

import logging
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

import trio

from layercast.channel import parse_channel
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.sending import SendFlags
from layercast.cli.terminal.console import messages, say, status_line
from layercast.cli.terminal.stopping import cancelled_on, unless_stalled, unless_stopped
from layercast.cli.terminal.tables import plan_summary, plan_table
from layercast.core.errors import InputError
from layercast.core.presets import find_preset
from layercast.core.scheme import Plan
from layercast.links import Link, Outlet
from layercast.media import find_pictures, read_image
from layercast.sender import Sender, programme
from layercast.sender.process import choose_pace, transmit

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Packed:
    plan: Plan
    packets: list[bytes]


@dataclass(kw_only=True)
class PictureStation:
    """Sends one picture after another at one pace, and keeps count. It holds the last one's packets only."""

    source: Path
    link: Link
    sending: SendFlags
    coding: CodecFlags
    rate: float | None
    key: bytes | None
    loop: bool
    watch: bool
    raw: bool
    extra: int | None
    skip: int

    def __post_init__(self) -> None:
        preset = None if self.sending.preset is None else find_preset(self.sending.preset)
        self._pace = choose_pace(self.link, self.rate, preset)
        if self.sending.expect is not None:
            parse_channel(self.sending.expect)  # Say so now, and not when the first picture turns up.
        self._pictures = [] if self.watch else find_pictures([self.source])
        self._from_folder = self.source.is_dir()
        self._sent = self._bytes = self._passes = 0
        self._packed: _Packed | None = None
        self._packed_from: object = None
        self._sizes: set[int] = set()
        self._due = -inf

    async def run(self, stop: trio.Event) -> dict[str, Any]:
        """Gives the report."""
        if not self._from_folder:
            await unless_stopped(partial(self._prepare, self.source), stop)
        if self.loop or self.watch:  # A stop is then the usual end, and what was sent is flushed.
            async with unless_stalled(self.link, stop):
                await self._broadcast(stop)
        else:
            await unless_stopped(partial(self._broadcast, trio.Event()), stop)
        plan = self._packed and self._packed.plan.describe()
        return {"sent": self._sent, "bytes": self._bytes, "passes": self._passes, "plan": plan}

    async def _broadcast(self, stop: trio.Event) -> None:
        async with self.link.outlet() as outlet, cancelled_on(stop):
            if self.watch:
                say(f"ready: watching {self.source}")
                await programme.watch(self.source, partial(self._send, outlet), loop=self.loop)
            else:
                await programme.play(self._pictures, partial(self._send, outlet), loop=self.loop)

    def _pack(self, path: Path) -> _Packed:
        image = read_image(path)
        options = self.sending.keywords(image) | self.coding.keywords(image, path)
        sender = Sender(image, key=self.key, **options)
        if sender.obstacle:
            raise InputError(sender.obstacle)
        packets = list(sender) if self.extra is None else sender.extra(self.extra, self.skip)
        return _Packed(sender.plan, packets)

    async def _prepare(self, path: Path) -> _Packed:
        origin = (path, programme.version_of(path) if self._from_folder else None)
        if self._packed is None or origin != self._packed_from:
            packed = await trio.to_thread.run_sync(self._pack, path, abandon_on_cancel=True)
            sizes = self._sizes | {*map(len, packed.packets)}
            if self.raw and len(sizes) > 1:
                raise InputError(
                    "the packets differ in size, so they cannot lie back to back: leave out --raw"
                )
            self._packed, self._packed_from, self._sizes = packed, origin, sizes
            say(f"{path.name}: " * self._from_folder + plan_summary(packed.plan))
            if not self._from_folder:
                messages.print(plan_table(packed.plan))
        return self._packed

    async def _send(self, outlet: Outlet, path: Path) -> bool:
        try:
            packets = (await self._prepare(path)).packets
        except InputError as error:  # One bad file must not end a folder's broadcast.
            _log.warning(f"skipped {path.name}: {error}")
            return False
        with status_line() as show:

            def report(sent: int) -> None:
                size = len(packets[sent - 1])
                self._sent, self._bytes = self._sent + 1, self._bytes + size
                left = timedelta(seconds=round((len(packets) - sent) * self._pace(size)))
                show(f"{sent:,} of {len(packets):,} packets sent, {left} to go")

            self._due = await transmit(packets, outlet, self._pace, report, self._due)
        self._passes += 1
        return True
