"""What a layout is expected to deliver: the chance of every prefix, and so of each layer."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from layercast.core.channel import Condition
from layercast.core.picture import Array
from layercast.core.stream import Stream
from layercast.protection.allocator.losses import packet_loss
from layercast.protection.allocator.odds import chain, reach
from layercast.protection.inner import InnerCode
from layercast.protection.layout import Columns, Layout, Stages
from layercast.protection.manifest import manifest_size

_STEPS_IN_A_ROW = 16


class Forecast(NamedTuple):
    lengths: Array
    """Rising lengths of the stream."""

    chances: Array
    """That a prefix at least that long arrives."""

    def chance(self, length: int) -> float:
        return float(self.chances[min(int(self.lengths.searchsorted(length)), len(self.lengths) - 1)])

    def distortion(self, stream: Stream) -> float:
        left = stream.distortion(np.append(0, self.lengths).clip(0, len(stream.data)))
        return float(left @ -np.diff(self.chances, prepend=1, append=0))


def forecast(layout: Layout, conditions: Sequence[Condition]) -> Forecast:
    """Lanes are taken to fail independently. Bursts tie them together, which only helps."""
    lanes = layout.lanes
    widths = np.repeat([block.width for block in layout.blocks], [block.rows for block in layout.blocks])
    # A prefix may end part-way through a row, having `ahead` lanes of it and the row before in the others.
    ahead = np.unique(np.geomspace(1, lanes, _STEPS_IN_A_ROW).round())
    lengths = (lanes * (widths.cumsum() - widths))[:, None] + widths[:, None] * ahead
    chances = np.zeros(lengths.shape)
    for condition in conditions:
        known = _lane_reach(layout, condition)[:, None]
        chances += condition.chance * known**ahead * np.vstack([[1.0], known[:-1]]) ** (lanes - ahead)
    falling = np.minimum.accumulate(chances.ravel().clip(0, 1))  # Rounding could break that.
    return Forecast(lengths.ravel() - manifest_size(len(layout.blocks)), falling)


def _lane_reach(layout: Layout, condition: Condition) -> Array:
    if isinstance(layout, Stages):
        inners = list(dict.fromkeys(stage.inner for stage in layout.stages))
        stages = [(sources, parity, inners.index(inner)) for sources, parity, inner in layout.stages]
        return reach(stages, _chains(inners, condition, layout.lanes), np.ones(1), layout.joint).ravel()
    return np.concatenate(list(_block_reaches(layout, _chains([layout.inner], condition, layout.lanes))))


def _block_reaches(layout: Columns, chains: Array) -> Iterator[Array]:
    """A block that fails still gives its first sources, which count if the block before it decoded."""
    earlier = np.ones(0)
    for rows, _ in layout.blocks:
        alone = reach([(rows, layout.row_count - rows, 0)], chains, np.ones(1))[0]
        wasted = (earlier - earlier[-1:])[:rows]
        yield alone - np.pad(wasted, (0, rows - len(wasted)))
        earlier = alone


def _chains(inners: Sequence[InnerCode], condition: Condition, lanes: int) -> Array:
    return np.array([[chain(packet_loss(inner, condition), lanes)] for inner in inners])
