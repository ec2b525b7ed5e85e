"""Each layer survives exactly the losses that its code promises: all of those, and not one more."""

from itertools import combinations

import numpy as np
import pytest

from layercast.protection.allocation import LayoutAllocation
from layercast.protection.inner import Bare, ByteCode
from layercast.protection.layout import Columns, Stage, Stages
from layercast.protection.manifest import Block

BARE = Bare(40)
STAGES = (Stage(2, 2, BARE), Stage(3, 1, BARE), Stage(2, 0, BARE))
EVERY_LOSS = [set(lost) for count in range(11) for lost in combinations(range(10), count)]


@pytest.fixture
def lay_out(send):
    def sent_as(scheme, layout):
        sent = send("none", size=256, segmented=True)
        sent.allocation = LayoutAllocation(scheme, layout, ())
        sent.packets, sent.plan = sent.allocation.packets(sent.stream), sent.allocation.forecast(sent.stream)
        return sent

    return sent_as


def whole_layers(sent, frames):
    pieces = sent.collect(frames).pieces()
    return [
        any(
            offset <= layer.start and layer.start + layer.size <= offset + len(data)
            for offset, data in pieces
        )
        for layer in sent.plan.layers
    ]


def test_a_layer_bears_as_many_losses_as_it_has_parity_even_beyond_a_hole(lay_out):
    sent = lay_out("layered", Stages(1, STAGES, joint=False))
    for lost in EVERY_LOSS:
        readable = len(lost & {0, 1, 2, 3}) <= 2 or 0 not in lost
        promised = [len(lost & {0, 1, 2, 3}) <= 2, len(lost & {4, 5, 6, 7}) <= 1, not lost & {8, 9}]
        assert whole_layers(sent, sent.without(lost)) == [readable and each for each in promised]


def test_a_window_also_draws_on_later_parity(lay_out):
    sent = lay_out("window", Stages(1, STAGES, joint=True))
    for lost in EVERY_LOSS:
        owed = max(len(lost & {0, 1, 2, 3}) - 2, 0)
        second = owed + len(lost & {4, 5, 6, 7}) <= 1
        promised = [owed == 0 or second, second, second and not lost & {8, 9}]
        prefix = sent.prefix(sent.without(lost))
        assert [prefix >= layer.start + layer.size for layer in sent.plan.layers] == promised


def test_a_block_of_columns_needs_any_k_packets(lay_out):
    sent = lay_out("columns", Columns(1, 10, (Block(3, 8), Block(6, 10), Block(10, 15)), BARE))
    for lost in EVERY_LOSS:
        assert whole_layers(sent, sent.without(lost)) == [len(lost) <= 7, len(lost) <= 4, not lost]


@pytest.mark.parametrize("start", [0, 11, 150])
def test_lanes_share_a_burst_between_them(lay_out, start):
    sent = lay_out("equal", Stages(5, (Stage(40, 4, BARE),), joint=True))
    assert whole_layers(sent, sent.without(range(start, start + 20))) == [True]
    assert whole_layers(sent, sent.without(range(start, start + 21))) == [False]


@pytest.mark.parametrize(("size", "words"), [(51, 1), (255, 1), (340, 2)])
def test_each_layers_inner_code_bears_half_its_parity_in_bad_bytes(lay_out, size, words):
    stages = (Stage(2, 0, ByteCode(size, 16)), Stage(2, 0, ByteCode(size, 6)), Stage(2, 0, ByteCode(size, 0)))
    sent, rng = lay_out("window", Stages(1, stages, joint=True)), np.random.default_rng(0)
    for bad in (0, 1, 3, 4, 8, 9):
        frames = [np.frombuffer(packet, np.uint8).copy() for packet in sent.packets]
        for frame in frames:
            frame[: bad * words] ^= rng.integers(1, 256, bad * words, dtype=np.uint8)
        promised = [bad <= 8, bad <= 3, bad == 0]
        assert whole_layers(sent, frames) == promised
        counts = sent.collect(frames).counts
        assert (counts.corrected, counts.rejected) == (2 * sum(promised) * (bad > 0), 6 - 2 * sum(promised))


def test_wide_parity_rebuilds_narrow_sources(lay_out):
    stages = (Stage(2, 0, ByteCode(80, 32)), Stage(2, 3, ByteCode(80, 4)))
    sent = lay_out("window", Stages(1, stages, joint=True))
    assert sent.prefix(sent.without({0, 1, 3})) == sent.plan.source_bytes
