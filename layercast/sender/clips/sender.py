"""A clip as packets, for any radio. No sockets, clocks or random numbers.

Bytes come with each frame, at the bit rate, and a group may spend only those that have come.
"""

import logging
from binascii import crc_hqx
from collections.abc import Iterator
from dataclasses import asdict, replace
from fractions import Fraction
from itertools import chain
from math import ceil
from typing import Any, NamedTuple

from layercast.codec.video import Group, GroupEncoder, VideoOptions, groups_of
from layercast.core.clip import Clip, check_clip
from layercast.core.errors import BudgetError
from layercast.core.stream import StreamSource
from layercast.sender.clips.options import ClipOptions
from layercast.sender.sender import Sender

LEAST_BYTES = 256
"""With fewer, a group would be little but headers."""

SOURCE_SHARE = 0.75
"""Of a group's bytes: about what headers and parity leave."""

_log = logging.getLogger(__name__)


def send_clip(clip: Clip, bitrate: float | None = None, **options: Any) -> Iterator[bytes]:
    """Packets, made as they are asked for. `bitrate`, in bits a second, counts every byte of them."""
    sender = ClipSender(clip, bitrate, **options)
    return chain.from_iterable(map(sender.packets_of, sender.rations()))


class Ration(NamedTuple):
    group: Group
    packets: int
    """0 for a group that is left out, so that a later one can have its bytes. It has no frames."""


class ClipSender:
    """The bit rate is held to `link_rate`, or a preset's. `name` tells clips apart that open alike."""

    def __init__(
        self,
        clip: Clip,
        bitrate: float | None = None,
        *,
        link_rate: float | None = None,
        key: str | bytes | None = None,
        name: str = "",
        **keywords: Any,
    ) -> None:
        check_clip(clip)
        self._clip, self._key, self._name = clip, key, name
        self._options = ClipOptions.settle(clip.format, bitrate, link_rate, key is not None, keywords)
        self.coding: VideoOptions = self._options.coding
        self.bitrate, self.packet_size = self._options.bitrate, self._options.packet_size
        self.least_packets = ceil(LEAST_BYTES / self.packet_size)

    def rations(self) -> Iterator[Ration]:
        saved, clip_id, is_sent = Fraction(0), None, False
        for group in groups_of(self._clip, self.coding.gop, self.coding.priority):
            clip_id = self._identify(group) if clip_id is None else clip_id
            saved += Fraction(self.bitrate) * group.place.count / group.place.format.frame_rate / 8
            if (packets := saved // self.packet_size) < self.least_packets:
                packets = 0
                if group.place.first == 0:
                    _log.warning("at so low a bit rate, some groups of frames are left out")
            saved, is_sent = saved - packets * self.packet_size, is_sent or packets > 0
            yield Ration(
                Group(replace(group.place, clip_id=clip_id), group.frames if packets else ()), packets
            )
        if not is_sent:
            least = ceil(self.bitrate * self.least_packets * self.packet_size / saved)
            raise BudgetError(f"the bit rate is too low for this clip: it takes {least} bits a second")

    def packets_of(self, ration: Ration) -> list[bytes]:
        return list(self.protect(self.code(ration), ration.packets)) if ration.packets else []

    def code(self, ration: Ration, every: int = 1, hurried: bool = False) -> StreamSource:
        """Of one in `every` frames."""
        usual_size = int(SOURCE_SHARE * ration.packets * self.packet_size)
        return GroupEncoder(ration.group, self.coding, usual_size, every, hurried)

    def protect(self, encoder: StreamSource, packets: int) -> Sender:
        try:
            return Sender(encoder, key=self._key, **vars(replace(self._options.sending, packets=packets)))
        except BudgetError as error:
            raise BudgetError(f"the bit rate is too low for a group of frames: {error}") from None

    def _identify(self, first: Group) -> int:
        """Many clips open on black, so their first frame is not enough."""
        code = crc_hqx(repr((self._name, self._clip.count, asdict(self.coding))).encode(), 0)
        for frame in first.frames:
            code = crc_hqx(frame.planes[0].tobytes(), code)
        return code
