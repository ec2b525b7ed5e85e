import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import ncx2, norm

from layercast.channel import parse_channel
from layercast.core.channel import STEPS_PER_NAT, harden
from layercast.core.modes import MODES
from layercast.protection.soft import wrap

MODE = {str(mode): mode for mode in MODES}

# A Gray-coded constellation's bit error rate is a sum of terms: weight * Q(sqrt(factor * Es/N0)).
TERMS = {
    "bpsk": [(1, 2)],
    "qpsk": [(1, 1)],
    "16qam": [(3 / 4, 1 / 5), (2 / 4, 9 / 5), (-1 / 4, 25 / 5)],
    "64qam": [(7 / 12, 1 / 21), (6 / 12, 9 / 21), (-1 / 12, 25 / 21), (1 / 12, 81 / 21), (-1 / 12, 169 / 21)],
}
# The sums are for the nearest point. In heavier noise, deciding each QAM bit on its own does a little better.
LEAST_SNR = {"bpsk": 0, "qpsk": 0, "16qam": 7, "64qam": 13}


def steady_error_rate(modulation, snr):
    return sum(weight * norm.sf(np.sqrt(factor * snr)) for weight, factor in TERMS[modulation])


def rayleigh_error_rate(modulation, snr):
    return sum(
        weight * (1 - np.sqrt(factor * snr / (2 + factor * snr))) / 2 for weight, factor in TERMS[modulation]
    )


def packets(count, size):
    rng = np.random.default_rng(1)
    return [rng.bytes(size) for _ in range(count)]


@pytest.mark.parametrize(
    ("modulation", "snr"), [(name, LEAST_SNR[name] + more) for name in TERMS for more in (0, 6)]
)
def test_bit_error_rate_in_gaussian_noise(modulation, snr, bit_errors, assert_mean):
    wrong = bit_errors(f"awgn:snr={snr},modulation={modulation}", packets(100, 1500))
    assert_mean(wrong.mean(axis=1), steady_error_rate(modulation, 10 ** (snr / 10)))


@pytest.mark.parametrize(
    ("modulation", "snr"), [(name, LEAST_SNR[name] + more) for name in TERMS for more in (8, 20)]
)
def test_bit_error_rate_in_rayleigh_fading(modulation, snr, bit_errors, assert_mean):
    wrong = bit_errors(f"rayleigh:snr={snr},modulation={modulation}", packets(100, 1500))
    assert_mean(wrong.mean(axis=1), rayleigh_error_rate(modulation, 10 ** (snr / 10)))


@pytest.mark.parametrize("k", [0, 3, 20])
def test_bit_error_rate_in_rician_fading(k, bit_errors, assert_mean):
    power = ncx2(2, 2 * k + 1e-9, scale=1 / (2 * k + 2))
    wrong = bit_errors(f"rician:snr=8,k={k}", packets(100, 1500))
    assert_mean(wrong.mean(axis=1), power.expect(lambda gain: steady_error_rate("qpsk", gain * 10**0.8)))


@pytest.mark.parametrize("fading", ["fading=symbol", "fading=packet", "doppler=0.01"])
def test_bpsk_on_rayleigh_at_10_db_however_fast_it_fades(fading, bit_errors, assert_mean):
    wrong = bit_errors(f"rayleigh:snr=10,modulation=bpsk,{fading}", packets(4000, 32))
    assert_mean(wrong.mean(axis=1), 0.0233)


def test_a_picture_meets_one_fade_as_likely_as_the_planner_is_told(bit_errors, assert_mean):
    name, frames = "rayleigh:snr=0,modulation=bpsk,fading=picture", packets(2, 200)
    rates = np.array([bit_errors(name, frames, seed).mean(axis=1) for seed in range(600)])
    assert np.corrcoef(rates.T)[0, 1] > 0.98
    assert_mean(rates[:, 0], rayleigh_error_rate("bpsk", 1))

    conditions = parse_channel(name).conditions()
    planned = sum(each.chance * steady_error_rate("bpsk", 10 ** (each.radio.snr / 10)) for each in conditions)
    assert planned == pytest.approx(rayleigh_error_rate("bpsk", 1), rel=0.005)


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_ebn0_is_for_each_bit_of_the_packet(modulation, bit_errors, assert_mean):
    name, plain = f"awgn:ebn0=4,modulation={modulation}", packets(200, 256)
    assert_mean(bit_errors(name, plain).mean(axis=1), 0.0125)
    coded = [wrap(packet, MODE[f"{modulation} convolutional 1/2"]) for packet in plain]
    assert_mean(bit_errors(name, coded).mean(axis=1), 0.0565)


@pytest.mark.parametrize(
    ("setting", "named", "prefix", "body"),
    [
        ("auto", "64qam", "qpsk", "64qam"),
        ("auto", "bpsk", "bpsk", "bpsk"),
        ("16qam", "bpsk", "qpsk", "16qam"),
    ],
)
def test_the_prefix_chooses_the_modulation(setting, named, prefix, body, bit_errors, assert_mean):
    frames = [wrap(packet, MODE[f"{named} ldpc 2/3"]) for packet in packets(2000, 60)]
    wrong = bit_errors(f"awgn:snr=4,modulation={setting}", frames)
    assert_mean(wrong[:, :32].mean(axis=1), steady_error_rate(prefix, 10**0.4))
    plain = bit_errors(f"awgn:snr=4,modulation={body}", packets(2000, 90))
    assert_mean(wrong[:, 32:].mean(axis=1), plain.mean())


@pytest.mark.parametrize(
    "name", ["awgn:3,modulation=bpsk", "rayleigh:12,modulation=64qam", "awgn:3+bits:0.05"]
)
def test_ratios_say_truly_how_often_their_bits_are_wrong(name, through, bit_errors, assert_mean):
    frames = packets(100, 1500)
    strength = np.abs([arrival.frame.ratios for arrival in through(name, frames)]) / STEPS_PER_NAT
    wrong = bit_errors(name, frames)
    for low, high in ((0.5, 1.5), (1.5, 2.5), (2.5, 5)):
        chosen = (low < strength) & (strength <= high)
        assert_mean(wrong[chosen], expit(-strength[chosen]).mean())


@pytest.mark.parametrize("name", ["awgn:200,modulation=64qam", "rayleigh:90,doppler=0.1", "rician:60,k=100"])
def test_any_bytes_cross_a_quiet_radio(name, through):
    frames = [b"", b"\x80", *packets(2, 7), MODES[0].prefix, wrap(bytes(range(17)), MODES[3])]
    soft = [arrival.frame for arrival in through(name, frames)]
    assert [harden(frame) for frame in soft] == frames
    assert [harden(arrival.frame) for arrival in through(name, soft)] == frames
