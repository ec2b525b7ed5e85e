"""The layout of a transmission, worked out from its manifest and from the headers that arrived.

It is exact if every packet did. Otherwise a stage whose parity was all lost merges with the next.
"""

from collections.abc import Sequence
from itertools import accumulate

from layercast.protection.codes.erasure import MAX_ROWS
from layercast.protection.inner import InnerCode
from layercast.protection.layout import Columns, Layout, Stage, Stages
from layercast.protection.manifest import Manifest
from layercast.protection.packet import Kind, Packet
from layercast.protection.unwrapping import Unwrapped


def infer_layout(manifest: Manifest, arrivals: Sequence[Unwrapped]) -> Layout | None:
    """None if the inner code is unknown, or if manifest and headers disagree."""
    sample = arrivals[0].packet
    lanes, rows = sample.lanes, manifest.packets // sample.lanes
    named = [
        (each.packet, each.inner)
        for each in sorted(arrivals, key=lambda each: each.packet.position)
        if each.inner
    ]
    heights = [block.rows for block in manifest.blocks]
    if not named or not (max(heights) if sample.kind == Kind.COLUMNS else sum(heights)) <= rows <= MAX_ROWS:
        return None
    if sample.kind == Kind.COLUMNS:
        return Columns(lanes, rows, manifest.blocks, named[0][1])
    packets = [each.packet for each in arrivals if each.packet.row < rows]
    total, stages, first, parity_before = sum(heights), [], 0, 0
    ends = {packet.last + 1 for packet in packets if packet.kind != Kind.SOURCE and packet.last < total}
    for end in sorted(ends.union(accumulate(heights))):
        parity = rows - total if end == total else min(_parity_through(end, packets), rows - total)
        stages.append(Stage(end - first, parity - parity_before, _inner_at(end - 1, first, named)))
        first, parity_before = end, parity
    return Stages(lanes, tuple(stages), joint=manifest.scheme != "layered")


def _parity_through(end: int, packets: Sequence[Packet]) -> int:
    """The rows of parity known to come before source row `end`. A packet's row less its last counts them."""
    earlier = [each for each in packets if each.last < end + (each.kind == Kind.SOURCE)]
    return max((each.row - each.last for each in earlier), default=0)


def _inner_at(last: int, first: int, named: Sequence[tuple[Packet, InnerCode]]) -> InnerCode:
    """That of a packet in the stage, or else of the nearest."""
    return min(named, key=lambda each: max(first - each[0].last, each[0].last - last, 0))[1]
