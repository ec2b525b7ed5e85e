import numpy as np
import pytest

from layercast.channel import parse_channel
from layercast.core.modes import MODES
from layercast.protection.soft import error_rate, packet_loss, unwrap, usable_modes, wrap

MODE = {str(mode): mode for mode in MODES}


def conditions(name):
    return parse_channel(name).conditions()


def failures(mode, size, name, count):
    rng = np.random.default_rng(0)
    packets = [rng.bytes(size) for _ in range(count)]
    arrivals = parse_channel(name).start(rng).carry([wrap(packet, mode) for packet in packets])
    return np.array([unwrap(frame) != packet for (frame, _), packet in zip(arrivals, packets, strict=True)])


@pytest.mark.parametrize(
    ("mode", "size", "name", "slack"),
    [
        ("16qam ldpc 3/4", 256, "awgn:snr={}", 0.1),
        ("bpsk ldpc 1/3", 100, "awgn:ebn0={}", 0.15),
        ("64qam ldpc 7/12", 1500, "awgn:snr={}", 0.15),
        ("qpsk convolutional 3/4", 51, "awgn:snr={}", 0.2),
        ("qpsk ldpc 2/3", 128, "rayleigh:snr={}", 0.3),
        ("bpsk convolutional 1/2", 128, "rayleigh:snr={}", 0.4),
        ("16qam ldpc 1/2", 128, "rician:snr={},k=3", 0.3),
        ("16qam ldpc 1/2", 64, "rayleigh:snr={},fading=packet", 0.1),
        ("qpsk ldpc 1/2", 64, "rician:snr={},k=5,fading=packet", 0.1),
        ("qpsk ldpc 1/2", 128, "rayleigh:snr={},doppler=0.0005", 0.7),
        ("16qam ldpc 2/3", 128, "rayleigh:snr={},doppler=0.02", 0.7),
        ("qpsk ldpc 1/2", 128, "awgn:snr={}+bits:0.02", 0.5),
    ],
)
def test_a_predicted_error_rate_comes_true_within_its_slack_in_decibels(mode, size, name, slack):
    mode, count = MODE[mode], 400
    snr = next(
        snr for snr in np.arange(-3, 25, 0.02) if error_rate(mode, size, *conditions(name.format(snr))) < 0.2
    )
    tolerance = 4 * np.sqrt(0.2 * 0.8 / count)
    assert failures(mode, size, name.format(snr + slack), count).mean() < 0.2 + tolerance
    assert failures(mode, size, name.format(snr - slack), count).mean() > 0.2 - tolerance


def test_slow_fading_is_predicted_to_lose_packets_in_runs():
    mode, name = MODE["qpsk ldpc 1/2"], "rayleigh:snr=6,doppler=0.0001"
    loss, failed = packet_loss(mode, 48, *conditions(name)), failures(mode, 48, name, 3000)
    mean_run = failed.sum() / (failed[1:] > failed[:-1]).sum()
    assert mean_run > 3
    assert 1 / loss.to_good == pytest.approx(mean_run, rel=0.5)


def test_lost_packets_add_to_those_that_do_not_decode():
    mode, (condition,) = MODE["qpsk ldpc 1/2"], conditions("awgn:snr=0.8+burst:loss=0.1,length=4")
    undecoded = error_rate(mode, 256, condition)
    assert 0.02 < undecoded < 0.5
    assert packet_loss(mode, 256, condition).rate == pytest.approx(1 - 0.9 * (1 - undecoded))


@pytest.mark.parametrize("snr", [-3, 1, 4, 7, 10, 13, 16])
def test_the_sturdiest_usable_mode_is_safe_and_within_3_decibels_of_capacity(snr):
    (condition,) = conditions(f"awgn:snr={snr}")
    modes = usable_modes([condition], 1024)
    rates = [error_rate(mode, 1024, condition) for mode in modes]
    assert rates == sorted(rates)
    assert rates[0] < 1e-6
    assert np.log2(1 + 10 ** ((snr - 3) / 10)) < modes[0].efficiency <= modes[-1].efficiency
    assert modes[-1].efficiency < np.log2(1 + 10 ** (snr / 10))


def test_usable_modes_keep_to_the_modulation_and_family_asked_for():
    modes = usable_modes(conditions("awgn:snr=0..10,modulation=qpsk"), 256, "convolutional")
    assert {(mode.modulation, mode.code.family) for mode in modes} == {("qpsk", "convolutional")}


@pytest.mark.parametrize(
    ("name", "only"),
    [
        ("awgn:snr=-200", "bpsk ldpc 1/3"),
        ("awgn:10+bits:0.5", "bpsk ldpc 1/3"),
        ("awgn:snr=200", "64qam convolutional 7/8"),
    ],
)
def test_the_extremes_still_offer_a_mode(name, only):
    assert usable_modes(conditions(name), 256) == [MODE[only]]
