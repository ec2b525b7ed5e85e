import numpy as np
import pytest

from layercast.channel import parse_channel
from layercast.core.channel import harden


@pytest.fixture
def through():
    """All that arrives when these frames cross the named channel."""

    def send(name, frames, seed=0):
        run = parse_channel(name).start(np.random.default_rng(seed))
        return run.carry(frames) + run.flush()

    return send


@pytest.fixture
def order_of_arrival(through):
    def send(name, count, seed=0):
        arrivals = through(name, [number.to_bytes(4) for number in range(count)], seed)
        return np.array([int.from_bytes(arrival.frame) for arrival in arrivals], int)

    return send


@pytest.fixture
def losses(order_of_arrival):
    """A flag for each packet, true if it was lost."""
    return lambda name, count, seed=0: ~np.isin(np.arange(count), order_of_arrival(name, count, seed))


@pytest.fixture
def bit_errors(through):
    """A flag for each bit, true if it arrived wrong; one row a frame."""

    def send(name, frames, seed=0):
        received = b"".join(harden(arrival.frame) for arrival in through(name, frames, seed))
        wrong = np.frombuffer(received, np.uint8) ^ np.frombuffer(b"".join(frames), np.uint8)
        return np.unpackbits(wrong).reshape(len(frames), -1).astype(bool)

    return send


@pytest.fixture
def run_lengths():
    return lambda flags: np.diff(np.flatnonzero(np.diff(flags.ravel(), prepend=False, append=False)))[::2]


@pytest.fixture
def assert_mean():
    """Independent samples have the expected mean, within four standard errors that are themselves small."""

    def check(samples, expected):
        tolerance = 4 * np.std(samples) / np.sqrt(len(samples))
        assert tolerance < 0.25 * expected
        assert np.mean(samples) == pytest.approx(expected, abs=tolerance)

    return check
