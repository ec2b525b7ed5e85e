import numpy as np
import pytest

from layercast.channel import parse_channel
from layercast.core.channel import STEPS_PER_NAT, SoftFrame

FRAMES = [bytes(range(250))] * 2000


@pytest.mark.parametrize(
    ("name", "rate", "mean_run"),
    [
        ("bits:1e-3", 1e-3, 1 / 0.999),
        ("bits:0.2", 0.2, 1 / 0.8),
        ("bits:1e-2,length=6", 1e-2, 6),
        ("bits:0.1+bits:0.2", 0.26, 1 / 0.74),
    ],
)
def test_rate_and_mean_run(name, rate, mean_run, bit_errors, run_lengths, assert_mean):
    wrong = bit_errors(name, FRAMES)
    assert_mean(wrong.mean(axis=1), rate)
    assert np.mean(run_lengths(wrong)) == pytest.approx(mean_run, rel=4 / np.sqrt(len(run_lengths(wrong))))
    assert parse_channel(name).conditions()[0].bits.rate == pytest.approx(rate)


def test_runs_carry_on_from_one_frame_to_the_next(bit_errors, run_lengths, assert_mean):
    assert_mean(run_lengths(bit_errors("bits:0.3,length=40", [b"\0"] * 10_000)), 40)


@pytest.mark.parametrize("name", ["bits:0", "bits:1e-300"])
def test_a_vanishing_rate_leaves_frames_alone(name, bit_errors):
    assert not bit_errors(name, FRAMES[:50]).any()


def test_soft_bits_are_flipped_and_lose_their_certainty(through, assert_mean):
    ((frame, _),) = through("bits:0.05", [SoftFrame(np.full(40_000, 127, np.int8))])
    assert_mean(frame.ratios < 0, 0.05)
    assert set(np.abs(frame.ratios)) == {round(np.log(0.95 / 0.05) * STEPS_PER_NAT)}
