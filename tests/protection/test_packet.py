from binascii import crc_hqx
from itertools import combinations_with_replacement

import pytest
from hypothesis import given
from hypothesis import strategies as st

from layercast.protection.packet import Kind, Packet, Reason, overhead, read_packet, write_packet

EXAMPLE = Packet(0xBEEF, False, Kind.WINDOW_PARITY, 1, 260, 49, b"layercast packets")


def written(packet):
    return write_packet(
        packet, len(packet.payload) + overhead(len(packet.payload), packet.lanes, packet.guarded)
    )


def resealed(data):
    return data[:-2] + crc_hqx(data[:-2], 0xFFFF).to_bytes(2)


@given(st.booleans(), st.sampled_from(Kind), st.integers(1, 255), st.sampled_from([12, 44, 200]), st.data())
def test_a_packet_reads_back(guarded, kind, lanes, width, data):
    position = data.draw(st.integers(lanes, 1023 if lanes <= 3 else 2**18 - 1))
    last = data.draw(st.integers(0, min(position // lanes - 1, 255)))
    packet = Packet(0xABCD, guarded, kind, lanes, position, last, bytes(range(width)))
    assert read_packet(written(packet)) == packet


def test_the_worked_example_of_the_format():
    assert (
        written(EXAMPLE).hex(" ") == "55 04 31 6c 61 79 65 72 63 61 73 74 20 70 61 63 6b 65 74 73 ba 84 10 d3"
    )


@pytest.mark.parametrize(
    ("size", "packets", "most"), [(256, 8, 10), (256, 20_000, 10), (51, 8, 7), (51, 768, 7)]
)
def test_header_and_seal_are_small(send, size, packets, most):
    packet = send("equal", packets=packets, size=size, length=1000).packets[0]
    assert len(packet) == size
    assert size - len(read_packet(packet).payload) <= most


@pytest.mark.parametrize("guarded", [False, True])
def test_every_error_of_one_or_two_bits_is_caught(guarded):
    data = written(EXAMPLE._replace(guarded=guarded))
    for one, other in combinations_with_replacement(range(8 * len(data)), 2):
        flipped = int.from_bytes(data) ^ (1 << one | 1 << other)
        assert read_packet(flipped.to_bytes(len(data))) == Reason.CHECKSUM


def test_damage_that_passes_the_checksum_changes_the_stream_id():
    data = written(EXAMPLE)
    for place in range(3, 3 + len(EXAMPLE.payload)):
        forged = resealed(data[:place] + b"?" + data[place + 1 :])
        assert read_packet(forged).stream_id != EXAMPLE.stream_id


def test_a_later_version_is_told_from_noise():
    data = written(EXAMPLE)
    changed = bytes([data[0] & 0x3F]) + data[1:]
    assert (read_packet(resealed(changed)), read_packet(changed)) == (Reason.VERSION, Reason.CHECKSUM)


@pytest.mark.parametrize(
    "change",
    [
        {"position": 49},
        {"kind": Kind.SOURCE, "position": 48},
        {"lanes": 255, "position": 255 * 60, "payload": bytes(4000)},
    ],
)
def test_a_header_that_cannot_be_true_is_refused(change):
    assert read_packet(written(EXAMPLE._replace(**change))) == Reason.HEADER
