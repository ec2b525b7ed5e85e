"""How a stream and its parity are laid over rows of packets.

A row is one packet in each lane. Every lane has the same code, so a burst is shared among all of them.
Stages are stacked one after another down the rows; columns stand side by side across each packet.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from layercast.core.picture import Array
from layercast.protection.codes.erasure import Cover, make_parity
from layercast.protection.inner import InnerCode
from layercast.protection.manifest import Block
from layercast.protection.packet import Kind, overhead


class Stage(NamedTuple):
    """Rows of source packets, and the rows of parity that follow them."""

    sources: int
    parity: int
    inner: InnerCode


class Row(NamedTuple):
    kind: Kind
    last: int
    payloads: Array
    inner: InnerCode


def payload_width(inner: InnerCode, lanes: int) -> int:
    return inner.packet_size - overhead(inner.packet_size, lanes, inner.guarded, inner.keyed)


@dataclass(frozen=True)
class Stages:
    """Payloads must not narrow from one stage to the next, so that parity is as wide as all it covers."""

    lanes: int
    stages: tuple[Stage, ...]
    joint: bool
    """Whether parity covers every source so far, or only those of its own stage."""

    @property
    def row_count(self) -> int:
        return sum(stage.sources + stage.parity for stage in self.stages)

    @property
    def last_inner(self) -> InnerCode:
        return self.stages[-1].inner

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        blocks = [Block(stage.sources, payload_width(stage.inner, self.lanes)) for stage in self.stages]
        if not self.joint:
            return tuple(blocks)
        runs = groupby(blocks, key=lambda block: block.width)
        return tuple(Block(sum(block.rows for block in run), width) for width, run in runs)

    def rows(self, blocks: Sequence[Array]) -> Iterator[Row]:
        """From each block's bytes, (rows, lanes, width)."""
        sources, row, first = _stacked(blocks), 0, 0
        for count, parity, inner in self.stages:
            end = first + count
            known = sources[:end, :, : payload_width(inner, self.lanes)]
            for index in range(first, end):
                yield Row(Kind.SOURCE, index, known[index], inner)
            start = 0 if self.joint else first
            covers = [Cover(row + count + index, start, end) for index in range(parity)]
            for payloads in _parity_rows(known, covers):
                yield Row(Kind.LAYER_PARITY if start else Kind.WINDOW_PARITY, end - 1, payloads, inner)
            row, first = row + count + parity, end

    def extra_rows(self, blocks: Sequence[Array], numbers: range) -> list[Row]:
        sources = _stacked(blocks)
        parity = _parity_rows(sources, [Cover(row, 0, len(sources)) for row in numbers])
        return [Row(Kind.WINDOW_PARITY, len(sources) - 1, each, self.last_inner) for each in parity]


@dataclass(frozen=True)
class Columns:
    """Each block is a code across all the rows, so it needs any `rows` packets of each lane."""

    lanes: int
    row_count: int
    blocks: tuple[Block, ...]
    inner: InnerCode

    @property
    def last_inner(self) -> InnerCode:
        return self.inner

    def rows(self, blocks: Sequence[Array]) -> list[Row]:
        return self.extra_rows(blocks, range(self.row_count))

    def extra_rows(self, blocks: Sequence[Array], numbers: range) -> list[Row]:
        strips = []
        for sources in blocks:
            covers = [Cover(row, 0, len(sources)) for row in numbers if row >= len(sources)]
            strips.append(
                np.concatenate([sources[numbers.start : numbers.stop], _parity_rows(sources, covers)])
            )
        last = self.blocks[0].rows - 1
        return [Row(Kind.COLUMNS, last, payloads, self.inner) for payloads in np.concatenate(strips, axis=2)]


Layout = Stages | Columns


def _stacked(blocks: Sequence[Array]) -> Array:
    width = blocks[-1].shape[2]
    return np.concatenate([np.pad(block, ((0, 0), (0, 0), (0, width - block.shape[2]))) for block in blocks])


def _parity_rows(sources: Array, covers: Sequence[Cover]) -> Array:
    """All the lanes at once, as they share their coefficients."""
    return make_parity(sources.reshape(len(sources), -1), covers).reshape(len(covers), *sources.shape[1:])
