from math import inf

import pytest
import trio
import trio.testing

import layercast as lc
from layercast.receiver.process import collect


@pytest.fixture(scope="module")
def packets(small_photo):
    return list(lc.Sender(small_photo, packets=12, regions=None, scheme="none"))


@pytest.fixture
def drawn():
    """A `draw` that notes how many packets each redraw saw."""

    def draw(reception):
        draw.counts.append(reception.counts.received)

    draw.counts = []
    return draw


@pytest.fixture
def patient_clock(mock_clock):
    """Jumps only once the drawing thread has had its turn."""
    mock_clock.autojump_threshold = 0.02
    return mock_clock


async def test_the_picture_is_redrawn_as_packets_arrive(patient_clock, scripted_inlet, packets, drawn):
    script = [(time, packets[4 * time : 4 * time + 4]) for time in range(3)]
    await collect(lc.Receiver(), [scripted_inlet(script)], drawn, stop=trio.Event())
    assert len(drawn.counts) > 1
    assert drawn.counts == sorted(drawn.counts)
    assert drawn.counts[-1] == 12


async def test_beside_a_preview_files_are_redrawn_seldom(patient_clock, scripted_inlet, packets, drawn):
    script, saved = [(place / 10, [packet]) for place, packet in enumerate(packets)], []

    def save(reception):
        saved.append(reception.counts.received)

    await collect(lc.Receiver(), [scripted_inlet(script)], save, stop=trio.Event(), preview=drawn)
    assert saved[-1] == drawn.counts[-1] == 12
    assert len(saved) <= 4


async def test_noise_and_repeats_do_not_put_off_the_timeout(patient_clock, scripted_inlet, packets, drawn):
    script = [(0, packets[:2]), (8, packets[2:3]), (16, [b"noise", packets[0]]), (24, packets[3:])]
    receiver = lc.Receiver()
    await collect(receiver, [scripted_inlet(script, ends=inf)], drawn, stop=trio.Event(), timeout=10)
    assert trio.current_time() == 18
    assert (drawn.counts[-1], receiver.counts.rejected, receiver.counts.duplicates) == (3, 1, 1)


async def test_a_link_that_fails_does_not_cost_the_picture(packets, drawn):
    class Failing:
        batches = iter([packets[:5]])

        async def receive(self):
            if batch := next(self.batches, None):
                return batch
            await trio.testing.wait_all_tasks_blocked()
            raise lc.LinkError("unplugged")

    with pytest.RaisesGroup(lc.LinkError, flatten_subgroups=True):
        await collect(lc.Receiver(), [Failing()], drawn, stop=trio.Event())
    assert drawn.counts[-1] == 5
