from dataclasses import replace
from itertools import chain, zip_longest

import numpy as np
import pytest

import layercast as lc
from layercast.receiver.clips import projector
from layercast.sender.clips import ClipSender


def lumas(packets, **options):
    return np.array([frame.planes[0] for frame in lc.receive_clip(packets, **options).frames])


def joined(groups):
    return [*chain(*groups)]


@pytest.fixture(scope="module")
def whole(groups):
    return lumas(joined(groups))


def test_a_clip_arrives_as_it_was_sent(groups, small_clip, luma_psnrs):
    clip = lc.receive_clip(iter([b"noise", *joined(groups)]))
    assert clip.format == small_clip.format
    assert luma_psnrs(clip.frames).min() > 35


def test_packets_shuffled_and_repeated_give_the_same_clip(groups, whole):
    packets = joined(groups) * 2
    np.random.default_rng(0).shuffle(packets)
    assert np.array_equal(lumas(packets), whole)


def test_captures_that_are_far_apart_are_merged(sent, small_clip):
    packets = joined(sent(small_clip, gop=1))
    assert np.array_equal(lumas(packets[::2] + packets[1::2]), lumas(packets))


@pytest.mark.parametrize("live", [list, iter])
def test_a_lost_group_fades_across_and_harms_no_other(groups, whole, live):
    shown = lumas(live(joined(groups[:2] + groups[3:])))
    assert np.array_equal(np.delete(shown, range(8, 12), 0), np.delete(whole, range(8, 12), 0))
    assert np.abs(shown[8:12] - np.linspace(whole[7], whole[12], 6)[1:-1]).max() <= 0.5001


def test_lost_ends_are_held_and_the_count_is_kept(groups, whole):
    assert np.array_equal(lumas(joined(groups[1:4])), whole[np.clip(np.arange(20), 4, 15)])


def test_a_group_that_lost_much_is_blurred_and_not_dropped(sent, small_clip):
    (packets,) = sent(replace(small_clip, frames=small_clip.frames[:16], count=16), gop=16, bitrate=12_000)
    truth = np.array([frame.planes[0] for frame in small_clip.frames[:16]], float)
    errors = [np.mean((lumas(packets[int(share * len(packets)) :]) - truth) ** 2) for share in (0, 0.28)]
    assert errors[0] < errors[1] < truth.var() / 4


def test_a_whole_group_is_shown_however_few_bytes_it_needs(sent):
    pictures = np.random.default_rng(0).integers(0, 256, (12, 64, 64), np.uint8)
    pictures[4:8] = 0
    shown = lumas(joined(sent(lc.make_clip(pictures, 10), bitrate=400_000)))
    assert shown[4:8].max() <= 1


def test_a_late_joiner_has_a_picture_within_two_groups(sent, small_clip):
    groups = sent(replace(small_clip, count=None), gop=2)
    packets = iter(late := joined(groups[5:])[len(groups[5]) - 2 :])
    assert lc.receive_clip(packets)
    assert sum(1 for _ in packets) >= len(joined(groups[7:]))
    assert np.array_equal(
        [frame.planes[0] for frame in lc.receive_clip(late).frames], lumas(joined(groups))[12:]
    )


def test_a_lost_group_holds_a_live_receiver_up_for_one_group_at_most(groups):
    packets = iter(joined([groups[0], *groups[2:]]))
    frames = lc.receive_clip(packets).frames
    assert len([frame for _, frame in zip(range(12), frames, strict=False)]) == 12
    assert sum(1 for _ in packets) >= len(joined(groups[3:]))


def test_clips_that_open_alike_are_never_blended(sent, small_clip, groups):
    other = sent(replace(small_clip, frames=small_clip.frames[:1] + small_clip.frames[:0:-1]))
    mixed = [
        packet
        for pair in zip_longest(joined(groups[:1] + groups[2:]), joined(other))
        for packet in pair
        if packet
    ]
    assert any(np.array_equal(lumas(mixed), lumas(joined(each))) for each in (groups[:1] + groups[2:], other))


def test_a_thinned_group_repeats_frames(small_clip, groups, whole):
    sender = ClipSender(small_clip, 30_000, gop=4)
    ration = next(sender.rations())
    clip = lc.receive_clip([*sender.protect(sender.code(ration, 2), ration.packets), *joined(groups[1:])])
    shown = np.array([frame.planes[0] for frame in clip.frames])
    assert clip.format == small_clip.format
    assert np.array_equal(shown[4:], whole[4:])
    assert np.abs(shown[:4] - whole[[0, 0, 2, 2]].astype(int)).mean() < 3


def test_a_group_that_claims_a_far_place_fills_no_disk(small_clip, groups, caplog):
    sender = ClipSender(small_clip, 30_000, gop=4)
    ration = next(sender.rations())
    far = replace(ration.group.place, first=4 * projector.LONGEST_GAP, total=9_000_000)
    packets = sender.packets_of(ration._replace(group=replace(ration.group, place=far)))
    assert len(lumas(groups[0] + packets)) == 8
    assert "long gap" in caplog.text


def test_scale_and_key(sent, small_clip, groups):
    keyed = joined(sent(replace(small_clip, frames=small_clip.frames[:4], count=4), key="a shared secret"))
    assert lumas(keyed, key="a shared secret", scale=2).shape == (4, 16, 24)
    assert lc.receive_clip(joined(groups), key="a shared secret") is None
