from itertools import combinations

import pytest

from layercast.core.modes import MAX_PACKET_SIZE, MIN_PACKET_SIZE, MODES, named_mode

MODE = {str(mode): mode for mode in MODES}


def test_any_two_prefixes_differ_in_14_bits_of_the_first_32():
    words = [int.from_bytes(mode.prefix[:4]) for mode in MODES]
    assert min((one ^ other).bit_count() for one, other in combinations(words, 2)) == 14


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_a_frame_size_gives_back_its_packet_size(mode):
    for size in (*range(MIN_PACKET_SIZE, 60), 255, MAX_PACKET_SIZE):
        assert mode.packet_size(mode.frame_size(size)) == size
        assert mode.largest_packet(mode.frame_size(size) - 1) == size - 1
    assert mode.packet_size(mode.frame_size(MIN_PACKET_SIZE - 1)) is None
    assert mode.packet_size(mode.frame_size(MAX_PACKET_SIZE + 1)) is None


@pytest.mark.parametrize(
    ("name", "symbols"),
    [
        ("bpsk ldpc 1/3", 64 + 2400),
        ("qpsk ldpc 1/2", 32 + 800),
        ("qpsk convolutional 1/2", 32 + 808),
        ("16qam ldpc 2/3", 16 + 300),
        ("64qam ldpc 3/4", 16 + 179),
    ],
)
def test_symbols_of_100_bytes_count_prefix_tail_and_padding(name, symbols):
    assert MODE[name].symbols(100) == symbols


def test_only_a_whole_prefix_on_a_possible_size_names_a_mode():
    mode = MODE["qpsk ldpc 1/2"]
    assert named_mode(mode.prefix + bytes(40)) == mode
    assert named_mode(mode.prefix + bytes(41)) is None
    assert named_mode(mode.prefix[:4] + bytes(44)) is None
    assert named_mode(b"") is None
