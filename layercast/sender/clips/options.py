"""The options of `send_clip`, and what they are when none is given."""

import logging
from dataclasses import dataclass, fields, replace
from math import ceil, inf
from typing import Any, Self

from layercast.codec.video import VideoOptions
from layercast.core.clip import ClipFormat, check_bitrate
from layercast.core.errors import InputError, unknown_name
from layercast.core.presets import find_preset
from layercast.protection import find_scheme, has_own_packets
from layercast.protection.codes.erasure import MAX_ROWS
from layercast.protection.packet import overhead
from layercast.sender.options import BUDGETS, DEFAULT_PACKET_SIZE, SendOptions

DEFAULT_BITS_A_PIXEL = 1 / 6
LEAST_PACKET_SIZE = 48
INTERNET_PACKET_SIZE = 1200
"""No path splits a datagram of this size."""

BALANCE = 1.8
"""In n packets, headers cost h n bytes, and safety from chance losses about 0.8 B / sqrt(n) of a group's B.

The sum is least in packets of BALANCE times the cube root of h h B. The 0.8 is 2.5 deviations at 10% loss.
"""

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ClipOptions:
    coding: VideoOptions
    sending: SendOptions
    bitrate: float
    packet_size: int

    @classmethod
    def settle(
        cls,
        format: ClipFormat,
        bitrate: float | None,
        link_rate: float | None,
        keyed: bool,
        keywords: dict[str, Any],
    ) -> Self:
        names = [each.name for options in (VideoOptions, SendOptions) for each in fields(options)]
        for name in keywords:
            if name in BUDGETS:
                raise InputError(f"a clip's budget is its bitrate, so {name} cannot be given")
            if name not in names:
                raise unknown_name("option for a clip", name, [each for each in names if each not in BUDGETS])
        keywords = {"goal": "final", **keywords}  # A group is shown once, when all of it has had its chance.
        sending, coding = SendOptions.taken_from(keywords), VideoOptions(**keywords)
        if has_own_packets(find_scheme(sending.scheme)):
            raise InputError("a scheme with packets of its own carries one transmission, and a clip has many")
        if find_scheme(sending.scheme) == find_scheme("auto") and sending.goal == "final":
            sending = replace(sending, scheme="columns")  # A window is seldom better, and slow to plan.
        if sending.preset is not None:
            preset = find_preset(sending.preset)
            size = sending.packet_size or preset.packet_size  # Each packet costs a radio its own framing.
            link_rate = link_rate or 8 * size / preset.interval(size)
            bitrate = _bitrate(bitrate, link_rate, link_rate)
        else:
            usual = float(f"{DEFAULT_BITS_A_PIXEL * format.width * format.height * format.frame_rate:.2g}")
            bitrate = _bitrate(bitrate, usual, link_rate or inf)
            guarded = keyed or any(each.bits or each.radio for each in sending.conditions())
            header = overhead(DEFAULT_PACKET_SIZE, 1, guarded, keyed)
            size = sending.packet_size or _packet_size(
                float(bitrate * coding.gop / format.frame_rate / 8), header
            )
        return cls(coding, replace(sending, packet_size=size), bitrate, size)


def _bitrate(given: float | None, usual: float, most: float) -> float:
    if given is None:
        return min(usual, most)
    check_bitrate(given)
    if given > most:
        _log.warning(f"the link takes {most:,.0f} bits a second, so the clip gets no more than that")
    return min(float(given), most)


def _packet_size(group_size: float, header: int) -> int:
    """Packets grow past the usual size only so that one code still spans a group."""
    balanced = round(BALANCE * (header**2 * group_size) ** (1 / 3))
    spanning = min(ceil(group_size / (MAX_ROWS - 1)), INTERNET_PACKET_SIZE)
    return int(max(min(balanced, DEFAULT_PACKET_SIZE), spanning, LEAST_PACKET_SIZE))
