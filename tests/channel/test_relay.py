from math import inf

import numpy as np
import pytest
import trio

from layercast.channel import parse_channel
from layercast.channel.relay import Relay
from layercast.core.channel import SoftFrame, harden

PACKETS = [b"packet %03d" % number for number in range(200)]
EVERY_TENTH_OF_A_SECOND = [(number / 10, [packet]) for number, packet in enumerate(PACKETS)]


@pytest.fixture
def relayed(scripted_inlet, timed_outlet):
    async def run(model, script, *, live=True, ends=None, stop_at=inf, timeout=inf):
        relay, stop = Relay(parse_channel(model), np.random.default_rng(5), live=live), trio.Event()
        async with trio.open_nursery() as nursery:
            nursery.start_soon(set_at, stop_at, stop)
            await relay.run(scripted_inlet(script, ends), timed_outlet, stop, timeout)
            nursery.cancel_scope.cancel()
        assert relay.traffic.sent == len(timed_outlet.frames)
        return relay.traffic

    return run


async def set_at(time, event):
    await trio.sleep_until(time)
    event.set()


@pytest.mark.parametrize("live", [True, False])
async def test_the_process_does_what_the_simulator_does(autojump_clock, relayed, timed_outlet, live):
    model = "burst:loss=0.2,length=3+duplicate:0.1+shuffle:depth=8"
    run = parse_channel(model).start(np.random.default_rng(5))
    expected = [arrival.frame for arrival in run.carry(PACKETS) + run.flush()]
    await relayed(model, EVERY_TENTH_OF_A_SECOND, live=live)
    assert timed_outlet.frames == expected != PACKETS


async def test_a_delay_holds_each_frame_back_without_slowing_the_next(autojump_clock, relayed, timed_outlet):
    await relayed("delay:ms=750", EVERY_TENTH_OF_A_SECOND)
    assert timed_outlet.times == pytest.approx([time + 0.75 for time, _ in EVERY_TENTH_OF_A_SECOND])


async def test_jitter_reorders_frames(autojump_clock, relayed, timed_outlet):
    await relayed("delay:ms=500,jitter=200", EVERY_TENTH_OF_A_SECOND)
    assert timed_outlet.frames != sorted(timed_outlet.frames) == PACKETS


async def test_a_stop_lets_delayed_frames_go_at_once(autojump_clock, relayed, timed_outlet):
    await relayed("delay:ms=60000", [(0, PACKETS)], ends=inf, stop_at=1)
    assert timed_outlet.frames == PACKETS
    assert trio.current_time() < 2


async def test_a_silence_ends_a_transmission_and_frees_what_was_held(autojump_clock, relayed, timed_outlet):
    traffic = await relayed("shuffle:depth=8", [(0, PACKETS[:20]), (50, PACKETS[20:])], ends=inf, timeout=100)
    assert sorted(timed_outlet.frames[:20]) == PACKETS[:20]
    assert timed_outlet.times[19] < 50
    assert (traffic.transmissions, trio.current_time()) == (2, 150)


async def test_a_slow_radio_is_not_taken_for_a_new_transmission_at_each_packet(autojump_clock, relayed):
    traffic = await relayed("clean", [(60 * number, [packet]) for number, packet in enumerate(PACKETS)])
    assert traffic.transmissions <= 2


async def test_a_modem_gives_soft_frames(autojump_clock, relayed, timed_outlet):
    await relayed("awgn:snr=30", [(0, PACKETS)])
    assert all(isinstance(frame, SoftFrame) for frame in timed_outlet.frames)
    assert list(map(harden, timed_outlet.frames)) == PACKETS
