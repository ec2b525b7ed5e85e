import numpy as np
import pytest

from layercast.channel import parse_channel
from layercast.core.errors import InputError


def planned_loss(name):
    (condition,) = parse_channel(name).conditions()
    return condition.loss


@pytest.mark.parametrize(
    ("name", "rate", "mean_run"),
    [
        ("loss:0.1", 0.1, 1 / 0.9),
        ("burst:loss=0.1,length=4", 0.1, 4),
        ("burst:loss=0.3,length=1", 0.3, 1),
        ("gilbert:p=0.05,r=0.2", 0.05 / 0.25, 1 / 0.2),
        ("gilbert:p=0.2", 0.2, 1 / 0.8),
        # A fifth of the time is bad. A run starts with chance P(lost) - P(two lost in a row).
        ("gilbert:p=0.05,r=0.2,bad=0.5,good=0.05", 0.14, 0.14 / (0.14 - 0.1 * 0.41 - 0.04 * 0.0725)),
        ("loss:0.1+loss:0.2", 0.28, 1 / 0.72),
        # Two in a row pass with chance 0.9 * (1 - 1/36) * 0.8 * 0.8 = 0.56.
        ("burst:loss=0.1,length=4+loss:0.2", 0.28, 0.28 / (0.72 - 0.56)),
        ("burst:loss=0.1,length=4+burst:loss=0.2,length=10", 0.28, 0.28 / (0.72 - 0.875 * 0.78)),
    ],
)
def test_rate_and_mean_run_match_the_markov_chain(name, rate, mean_run, losses, run_lengths, assert_mean):
    lost = losses(name, 100_000)
    assert_mean(lost.reshape(100, -1).mean(axis=1), rate)
    assert_mean(run_lengths(lost), mean_run)

    planned = planned_loss(name)
    assert planned.rate == pytest.approx(rate)
    assert rate / (rate - rate**2 - planned.covariance) == pytest.approx(mean_run)


def test_burst_lengths_are_geometric(losses, run_lengths, assert_mean):
    runs = run_lengths(losses("burst:loss=0.3,length=4", 200_000))
    for length in (1, 2, 4, 8):
        assert_mean(runs == length, 0.25 * 0.75 ** (length - 1))


def test_the_first_packet_meets_the_stationary_state(losses, assert_mean):
    assert_mean([losses("gilbert:p=0.003,r=0.007", 1, seed)[0] for seed in range(1500)], 0.3)


@pytest.mark.parametrize(
    ("name", "rate"),
    [("clean", 0), ("loss:0", 0), ("burst:0", 0), ("gilbert:p=0,r=0", 0), ("loss:1", 1), ("burst:1", 1)],
)
def test_the_extremes(name, rate, losses):
    assert losses(name, 200).mean() == planned_loss(name).rate == rate


def test_a_range_is_drawn_once_for_each_transmission(losses, assert_mean):
    rates = np.array([losses("loss:0..0.5", 400, seed).mean() for seed in range(500)])
    assert_mean(rates, 0.25)
    assert_mean((rates - 0.25) ** 2, 0.5**2 / 12 + (0.25 - 0.5**2 / 3) / 400)


def test_a_range_is_refused_at_once_if_its_ends_work_but_not_all_between():
    with pytest.raises(InputError, match="needs a length of at least"):
        parse_channel("burst:loss=0..1,length=4")
