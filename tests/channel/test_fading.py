import numpy as np
import pytest
from scipy.special import j0

from layercast.channel.fading import start_fading
from layercast.core.channel import Radio


def doppler_gains(doppler, frames, seed, k_factor=0.0):
    gains = start_fading(
        Radio(0, fading="doppler", doppler=doppler, k_factor=k_factor), np.random.default_rng(seed)
    )
    return np.concatenate([gains(symbols) for symbols in frames])


@pytest.mark.parametrize(("doppler", "k"), [(0.01, 0), (0.05, 0), (0.01, 2)])
def test_doppler_fading_has_the_bessel_autocorrelation(doppler, k):
    runs = np.array([doppler_gains(doppler, [1000] * 4, seed, k) for seed in range(100)])
    for lag in (0, 3, 10, 25, 38, 61, 110):
        measured = np.mean(runs[:, lag:] * runs[:, : 4000 - lag].conj(), axis=1).real
        tolerance = 4 * measured.std() / np.sqrt(len(runs))
        assert tolerance < 0.05
        assert measured.mean() == pytest.approx((k + j0(2 * np.pi * doppler * lag)) / (k + 1), abs=tolerance)


def test_doppler_fades_are_as_deep_and_as_frequent_as_rayleigh_and_rice_say(assert_mean):
    faded = np.array([np.abs(doppler_gains(0.005, [10_000], seed)) < 0.5 for seed in range(100)])
    assert_mean(faded.mean(axis=1), 1 - np.exp(-0.25))
    assert_mean((faded[:, 1:] > faded[:, :-1]).mean(axis=1), np.sqrt(2 * np.pi) * 0.005 * 0.5 * np.exp(-0.25))


def test_a_fade_runs_on_from_frame_to_frame():
    assert np.allclose(doppler_gains(0.01, [1, 130, 0, 69], 0), doppler_gains(0.01, [200], 0), atol=1e-4)
