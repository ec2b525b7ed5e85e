from math import inf

import numpy as np
import pytest
import trio

from layercast.core.presets import find_preset
from layercast.links import parse_link
from layercast.sender.process import choose_pace, transmit

UDP, PIPE, CAPTURE = (parse_link(name) for name in ("udp://127.0.0.1:5000", "-", "capture.kiss"))
LORA = find_preset("lora-sf9")


async def test_the_sender_keeps_to_its_rate(autojump_clock, timed_outlet):
    packets, counts = [bytes(120), bytes(60), bytes(120), bytes(1)], []
    await transmit(packets, timed_outlet, choose_pace(UDP, 9600, None), counts.append)
    assert timed_outlet.times == pytest.approx([0, 0.1, 0.15, 0.25])
    assert (timed_outlet.frames, counts) == (packets, [1, 2, 3, 4])


async def test_a_stall_is_not_made_good_with_a_burst(autojump_clock, timed_outlet):
    def stall(sent):
        autojump_clock.jump(30 * (sent == 3))

    await transmit([bytes(120)] * 10, timed_outlet, choose_pace(UDP, 9600, None), stall)
    assert trio.current_time() > 30
    assert np.diff(timed_outlet.times).min() > 0.09


@pytest.mark.parametrize(
    ("link", "rate", "preset", "seconds"),
    [
        (UDP, None, LORA, 100 * LORA.airtime(100)),
        (PIPE, None, LORA, 100 * LORA.airtime(100)),
        (CAPTURE, None, LORA, 0),
        (UDP, 400, LORA, 2),
        (CAPTURE, 400, None, 2),
        (UDP, None, None, 800 / 2e6),
        (PIPE, None, None, 0),
    ],
)
def test_a_rate_comes_before_a_duty_cycle_and_a_capture_waits_for_no_radio(link, rate, preset, seconds):
    assert choose_pace(link, rate, preset)(100) == pytest.approx(seconds)


async def test_a_radio_with_a_short_queue_never_overflows_even_between_pictures(autojump_clock, timed_outlet):
    due = -inf
    for _ in range(5):
        due = await transmit([bytes(120)] * 4, timed_outlet, choose_pace(UDP, 9600, None), int, due)
    airtime = 8 * 120 / 9600
    waiting = [sent + 1 - time / airtime for sent, time in enumerate(timed_outlet.times)]
    assert (len(waiting), max(waiting)) == (20, pytest.approx(1))
