import numpy as np
import pytest
from scipy.special import exp1
from scipy.stats import entropy

from layercast.channel import parse_channel
from layercast.sims.capacity import capacity, capacity_bound

FRAMES = [bytes(250)] * 40  # 80,000 bits, or 40,000 symbols of QPSK.


@pytest.mark.parametrize(
    ("channel", "bits"),
    [
        ("burst:loss=0.25,length=4", 60_000),
        ("bits:0.02", 80_000 * (1 - entropy([0.02, 0.98], base=2))),
        ("awgn:snr=10", 40_000 * np.log2(11)),
        ("awgn:ebn0=10+loss:0.5", 20_000 * np.log2(21)),
        ("rayleigh:snr=10", 40_000 * np.exp(0.1) * exp1(0.1) / np.log(2)),
    ],
)
def test_capacity_follows_the_textbook(channel, bits):
    (condition,) = parse_channel(channel).conditions()
    assert capacity(FRAMES, condition) == pytest.approx(bits / 8, rel=1e-3)


def test_the_bound_pools_errors_over_a_range_of_conditions():
    bound = capacity_bound(FRAMES, parse_channel("loss:0..0.5").conditions(), lambda size: 1e6 / size)
    assert bound == pytest.approx(10 * np.log10(255**2 / (100 * 2 * np.log(2))), abs=0.01)
