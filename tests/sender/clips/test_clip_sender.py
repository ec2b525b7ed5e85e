import re
from dataclasses import replace
from itertools import accumulate

import numpy as np
import pytest

import layercast as lc
from layercast.codec.video import decode_group
from layercast.sender.clips import ClipSender

SECONDS = 2


@pytest.mark.parametrize(
    "options", [{"gop": 8}, {"gop": 1}, {"gop": 8, "packet_size": 51, "key": "a shared secret"}]
)
def test_every_byte_counts_and_no_group_runs_ahead_of_the_rate(small_clip, options):
    sender = ClipSender(small_clip, 30_000, **options)
    rations = list(sender.rations())
    spent = accumulate(sum(map(len, sender.packets_of(ration))) for ration in rations)
    for ration, so_far in zip(rations, spent, strict=True):
        earned = 30_000 / 8 * (ration.group.place.first + ration.group.place.count) / 10
        assert earned - sender.packet_size < so_far <= earned


def test_the_first_layers_have_the_most_parity(small_clip):
    sender = ClipSender(small_clip, 30_000)
    ration = next(sender.rations())
    first, *_, last = sender.protect(sender.code(ration), ration.packets).plan.layers
    assert first.label.startswith("header")
    assert first.parity / first.size > last.parity / last.size > 0


def test_a_slow_link_gets_fewer_groups_and_the_receiver_keeps_the_count(small_clip, luma_psnrs, caplog):
    packets = list(lc.send_clip(small_clip, 64_000, gop=1, link_rate=6000))
    assert sum(map(len, packets)) <= 6000 / 8 * SECONDS
    assert "left out" in caplog.text
    assert "no more than that" in caplog.text
    assert luma_psnrs(lc.receive_clip(packets).frames).mean() > 17


def test_a_preset_sets_packet_size_and_rate(small_clip):
    sender = ClipSender(small_clip, preset="ax25")
    assert sender.packet_size == 256
    assert 900 < sender.bitrate < 1200


def test_the_least_rate_that_is_named_works(small_clip):
    with pytest.raises(lc.BudgetError, match=r"it takes \d+ bits a second") as refusal:
        list(lc.send_clip(small_clip, 500))
    assert list(lc.send_clip(small_clip, int(re.search(r"\d+", str(refusal.value))[0])))


@pytest.mark.parametrize(("count", "every"), [(8, 2), (8, 4), (7, 2), (5, 4)])
def test_a_thinned_group_shows_its_own_frames(small_clip, count, every):
    labels = [np.broadcast_to(np.arange(48) > 10 + 2 * step, (32, 48)).astype(int) for step in range(count)]
    frames = [replace(frame, regions=each) for frame, each in zip(small_clip.frames, labels, strict=False)]
    sender = ClipSender(lc.Clip(small_clip.format, frames), 80_000, gop=8, priority={1: 4}, outline="exact")
    shown = decode_group(sender.code(next(sender.rations()), every).stream(None).data).frames
    for frame, sent in zip(shown, frames[::every], strict=True):
        assert np.abs(frame.planes[0] - sent.planes[0].astype(int)).mean() < 4
        assert np.array_equal(frame.regions, sent.regions)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"packets": 10}, "budget is its bitrate"),
        ({"gopp": 4}, "did you mean 'gop'"),
        ({"bitrate": "128k"}, "number of bits a second"),
        ({"gop": 0}, "gop must be"),
    ],
)
def test_bad_options_are_refused_at_once(small_clip, options, message):
    with pytest.raises(lc.InputError, match=message):
        lc.send_clip(small_clip, **options)
