"""The live sender's timing, on a virtual clock, with a coder that takes as long as it is told to."""

from fractions import Fraction
from itertools import groupby

import numpy as np
import pytest
import trio

import layercast as lc
from layercast.sender.clips import ClipSender, broadcast
from layercast.sender.clips.broadcast import SLACK, Broadcast, Progress

BITRATE, SIZE, GOP, RATE, FRAMES = 16_000, 50, 8, 16, 480
GROUP_SECONDS, SECONDS, PACKET_SECONDS = GOP / RATE, FRAMES / RATE, 8 * SIZE / BITRATE


class Labeller(ClipSender):
    """Its packets hold only their group's number."""

    def code(self, ration, every=1, hurried=False):
        return ration.group.place.first // GOP

    def protect(self, encoder, packets):
        return [bytes([encoder]) * SIZE] * packets


@pytest.fixture
def air(monkeypatch, timed_outlet):
    async def air(frame_seconds=0, held=lambda now: 0, saved_by_hurry=0):
        async def in_virtual_time(work, *arguments):
            if work.__name__ == "code":
                _, every, hurried = arguments
                await trio.sleep((frame_seconds - hurried * saved_by_hurry) * GOP / every)
            await trio.sleep(0)
            return work(*arguments)

        class Link:
            async def send(self, frame):
                await trio.sleep(held(trio.current_time()))
                await timed_outlet.send(frame)

        monkeypatch.setattr(broadcast, "in_thread", in_virtual_time)
        clip = lc.Clip(
            lc.ClipFormat(1, 1, Fraction(RATE), "mono"), [lc.VideoFrame((np.uint8([[0]]),))] * FRAMES
        )
        sender, progress = Labeller(clip, BITRATE, gop=GOP, packet_size=SIZE), Progress()
        await Broadcast(sender, lambda _: PACKET_SECONDS, progress, lambda: None).run(
            sender.rations(), Link(), False
        )
        groups = [frame[0] for frame in timed_outlet.frames]
        assert np.diff(timed_outlet.times).min() >= 0
        assert progress.sent == len(groups)
        delays = np.array(timed_outlet.times) - GROUP_SECONDS * np.array(groups)
        assert progress.delay == pytest.approx(delays.max())
        return progress, {group: len(list(run)) for group, run in groupby(groups)}

    return air


async def test_a_clip_goes_whole_in_its_own_time(air, autojump_clock, timed_outlet):
    progress, groups = await air(frame_seconds=0.03)
    assert (progress.frames_sent, progress.bytes) == (FRAMES, BITRATE * SECONDS / 8)
    assert list(groups) == list(range(FRAMES // GOP))
    assert np.diff(timed_outlet.times) == pytest.approx(PACKET_SECONDS)
    assert progress.delay < 0.03 * GOP + GROUP_SECONDS


async def test_a_busy_coder_hurries_before_it_thins_frames(air, autojump_clock):
    progress, _ = await air(frame_seconds=1.1 / RATE, saved_by_hurry=0.4 / RATE)
    assert progress.frames_sent == FRAMES


async def test_a_slow_coder_thins_frames_and_keeps_every_group(air, autojump_clock):
    progress, groups = await air(frame_seconds=1.5 / RATE)
    assert len(groups) == FRAMES // GOP
    assert FRAMES / 2 <= progress.frames_sent <= FRAMES / 1.5 + GOP
    assert progress.delay < 2 * GROUP_SECONDS + 2 * SLACK


async def test_a_hopeless_coder_drops_groups_and_does_not_fall_behind(air, autojump_clock):
    _, groups = await air(frame_seconds=1)
    assert 10 < len(groups) < 20
    assert trio.current_time() < SECONDS + 6


async def test_a_slow_link_gets_fewer_layers_of_every_group(air, autojump_clock):
    progress, groups = await air(held=lambda now: 3 * PACKET_SECONDS)
    assert len(groups) > 0.8 * FRAMES // GOP
    assert progress.bytes > 0.9 * BITRATE * SECONDS / 8 / 3
    assert progress.delay < GROUP_SECONDS + 2 * SLACK + 3 * PACKET_SECONDS


async def test_after_a_stall_it_goes_on_from_the_present(air, autojump_clock, timed_outlet):
    _, groups = await air(held=lambda now: 15 - now if 5 < now < 15 else 0)
    stale = [
        frame
        for time, frame in zip(timed_outlet.times, timed_outlet.frames, strict=True)
        if time - frame[0] * GROUP_SECONDS > 2
    ]
    assert len(stale) == 1
    assert [groups[number] for number in range(36, 60)] == [GROUP_SECONDS / PACKET_SECONDS] * 24
