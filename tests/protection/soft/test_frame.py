import numpy as np
import pytest

from layercast.channel import parse_channel
from layercast.core.channel import SoftFrame
from layercast.core.errors import InputError
from layercast.core.modes import CODES, MAX_PACKET_SIZE, MODES, Mode
from layercast.protection.soft import unwrap, wrap

MODE = {str(mode): mode for mode in MODES}


@pytest.mark.parametrize("code", CODES, ids=lambda code: f"{code.family} {code.rate}")
def test_packets_of_any_size_come_back(code):
    rng, mode = np.random.default_rng(0), Mode("16qam", code)
    for size in (*range(16, 70), 129, 233, 257, 1025, MAX_PACKET_SIZE):
        packet = rng.bytes(size)
        frame = wrap(packet, mode)
        assert len(frame) == mode.frame_size(size)
        assert unwrap(frame) == packet


def test_every_mode_crosses_a_modem_with_nothing_said_in_advance():
    rng = np.random.default_rng(0)
    packets = [rng.bytes(40 + number) for number in range(len(MODES))]
    arrivals = parse_channel("awgn:snr=23").start(rng).carry(list(map(wrap, packets, MODES)))
    assert [unwrap(arrival.frame) for arrival in arrivals] == packets


@pytest.mark.parametrize("name", ["qpsk ldpc 1/2", "qpsk convolutional 1/2"])
def test_bytes_with_bit_errors_are_mended_too(name):
    rng = np.random.default_rng(0)
    packet = rng.bytes(200)
    frame = wrap(packet, MODE[name])
    damaged = [arrival.frame for arrival in parse_channel("bits:0.01").start(rng).carry([frame] * 20)]
    assert frame not in damaged
    assert set(map(unwrap, damaged)) == {packet}


def test_a_prefix_survives_a_third_of_its_bits_weakly_wrong():
    packet = bytes(range(50))
    ratios = 20 - 40 * np.unpackbits(np.frombuffer(wrap(packet, MODE["64qam ldpc 3/4"]), np.uint8)).view(
        np.int8
    )
    ratios[:32:3] //= -4
    assert unwrap(SoftFrame(ratios)) == packet


def test_plain_packets_are_not_taken_for_frames():
    rng = np.random.default_rng(0)
    plain = [rng.bytes(size) for size in range(300)]
    soft = [arrival.frame for arrival in parse_channel("awgn:snr=10").start(rng).carry(plain)]
    assert set(map(unwrap, plain + soft)) == {None}


@pytest.mark.parametrize(
    "ratios",
    [
        np.zeros(0, np.int8),
        np.ones(803, np.int8),
        np.full(800, -128, np.int8),
        np.ones(800),
        np.ones((100, 8), np.int8),
    ],
)
def test_a_senseless_soft_frame_gives_nothing(ratios):
    assert unwrap(SoftFrame(ratios)) is None


def test_noise_behind_a_true_prefix_does_not_pass_for_an_ldpc_word():
    rng, mode = np.random.default_rng(0), MODE["qpsk ldpc 2/3"]
    assert {unwrap(mode.prefix + rng.bytes(mode.body_size(size))) for size in range(100, 200)} == {None}


@pytest.mark.parametrize("size", [0, 15, MAX_PACKET_SIZE + 1])
def test_a_size_out_of_range_is_refused(size):
    with pytest.raises(InputError, match="16 to 4096 bytes"):
        wrap(bytes(size), MODES[0])


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("16qam ldpc 3/4", "3382edf8 1a56264f267212027677197c171397857237961693d2"),
        (
            "qpsk convolutional 1/2",
            "14bb4bdf14bb4bdf 778f420629040739ddca36a39db873d1e057078ab79c9062692fc6528eeda0de4609",
        ),
    ],
)
def test_the_examples_in_the_specification_hold(name, frame):
    assert wrap(b"layercast packet", MODE[name]) == bytes.fromhex(frame)
    assert unwrap(bytes.fromhex(frame)) == b"layercast packet"
