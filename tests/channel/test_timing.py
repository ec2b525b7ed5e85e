import numpy as np


def test_shuffle_loses_nothing_and_keeps_within_its_depth(order_of_arrival):
    order = order_of_arrival("shuffle:depth=8", 5000)
    assert sorted(order) == list(range(5000))
    assert 4 < np.abs(order - np.arange(5000)).max() < 8


def test_what_shuffle_holds_back_still_meets_later_stages(order_of_arrival):
    assert sorted(order_of_arrival("shuffle:depth=50+duplicate:1", 3)) == [0, 0, 1, 1, 2, 2]


def test_duplicate_repeats_its_share(order_of_arrival, assert_mean):
    copies = np.bincount(order_of_arrival("duplicate:0.1", 10_000))
    assert set(copies) == {1, 2}
    assert_mean(copies - 1, 0.1)


def test_delays_are_uniform_and_add_up(through, assert_mean):
    delays = np.array(
        [arrival.delay for arrival in through("delay:ms=200,jitter=50+delay:100", [b"x"] * 4000)]
    )
    assert 0.25 <= delays.min() < delays.max() <= 0.35
    assert_mean(delays, 0.3)
    assert_mean((delays - 0.3) ** 2, 0.1**2 / 12)


def test_no_delay_is_negative(through):
    assert min(arrival.delay for arrival in through("delay:ms=10,jitter=50", [b"x"] * 100)) == 0
