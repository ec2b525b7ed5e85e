"""The sender process: packets onto a link, at the pace that the link allows."""

from collections.abc import Callable, Iterable
from math import inf

import trio

from layercast.core.presets import Preset
from layercast.links import Link, Outlet

Pace = Callable[[int], float]
"""Seconds from the start of a packet of so many bytes to the start of the next."""

CATCH_UP = 0.005
"""Seconds of lateness that are made good. Timers need that much; more would be a burst after a stall."""


def choose_pace(link: Link, rate: float | None, preset: Preset | None) -> Pace:
    """`rate` bits a second if given, or else the radio's pace, for which a capture file does not wait."""
    if rate is None and preset is not None and link.live:
        return preset.interval
    bits_a_second = rate or link.safe_rate
    return lambda size: 8 * size / bits_a_second if bits_a_second else 0.0


async def transmit(
    packets: Iterable[bytes],
    outlet: Outlet,
    pace: Pace,
    on_sent: Callable[[int], None],
    due: float = -inf,
    catch_up: float = CATCH_UP,
) -> float:
    """`on_sent` is told how many packets have gone so far.

    Gives the time at which the link is free again. Pass that as `due`, and the next picture keeps the pace.
    """
    due = max(due, trio.current_time())
    for sent, packet in enumerate(packets, 1):
        await trio.sleep_until(due)
        await outlet.send(packet)
        on_sent(sent)
        due = max(due, trio.current_time() - catch_up) + pace(len(packet))
    return due
