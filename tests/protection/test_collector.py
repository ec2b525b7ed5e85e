import tracemalloc
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import layercast as lc
from layercast.channel import parse_channel
from layercast.core.channel import SoftFrame
from layercast.protection import Collector, Transmission
from layercast.protection.packet import Kind, read_packet, write_packet


def rewritten(data, **changes):
    return write_packet(read_packet(data)._replace(**changes), len(data))


def test_order_repeats_and_questions_along_the_way_change_nothing(send, scheme):
    sent, rng = send(scheme, segmented=True), np.random.default_rng(1)
    kept = sent.without({1, 5, 6, 20})
    orderly, jumbled = sent.collect(kept), Collector(Transmission)
    for index in rng.permutation(2 * len(kept)):
        jumbled.feed(kept[index % len(kept)])
        jumbled.pieces()
    assert jumbled.pieces() == orderly.pieces() != ()
    assert jumbled.counts.describe() == orderly.counts.describe() | {"duplicates": len(kept)}


def test_counts_tell_what_became_of_each_packet(send):
    sent = send("equal")
    frames = [*sent.without({0, 3, 30}), sent.packets[1], sent.packets[2][:-1], b"", "text"]
    counts = sent.collect(frames).counts
    assert (counts.received, counts.lost, counts.repaired, counts.duplicates) == (29, 3, 2, 1)
    assert counts.reasons == {"bad checksum": 1, "impossible size": 1, "not bytes": 1}


@pytest.mark.parametrize("scheme", ["equal", "window", "columns"])
def test_a_late_receiver_gets_what_the_rest_allows(send, scheme):
    sent = send(scheme, "loss:0..0.5")
    assert sent.prefix(sent.packets[12:]) >= sent.plan.layers[0].size


def test_two_captures_are_as_good_as_their_union(send, scheme):
    sent = send(scheme, "loss:0.05")
    odd, even = sent.packets[1::2], sent.packets[::2]
    assert max(sent.prefix(odd), sent.prefix(even)) < sent.plan.source_bytes
    assert sent.collect(odd + even).newest.complete


def test_pieces_past_a_hole_are_given_only_where_they_can_be_read(send):
    plain, segmented = send("none"), send("none", segmented=True)
    assert [piece.offset for piece in plain.collect(plain.without({2})).pieces()] == [0]
    assert [piece.offset for piece in segmented.collect(segmented.without({2})).pieces()] == [0, 3 * 57 - 10]


def test_a_short_stream_comes_back_without_padding(send, scheme):
    sent = send(scheme, length=130)
    assert sent.collect(sent.packets).pieces() == ((0, sent.stream.data),)
    assert len(sent.packets) == (3 if scheme == "none" else 32)


def test_streams_at_once_stay_apart(send):
    senders = [send("window"), send("window", seed=1), send("window", "loss:0.3"), send("columns")]
    collector = Collector(Transmission)
    for frames in zip(*(sent.without({0}) for sent in senders), strict=True):
        for frame in frames:
            collector.feed(frame)
    expected = [((0, sent.stream.data[: sent.plan.source_bytes]),) for sent in senders]
    assert [held.pieces() for held in collector.receptions] == expected
    assert collector.pieces() == expected[-1]


def test_a_restart_under_the_same_id_is_a_new_stream(send):
    first, second = send("equal"), send("equal", seed=1)
    clashing = [rewritten(each, stream_id=read_packet(first.packets[0]).stream_id) for each in second.packets]
    collector = second.collect(first.packets[:10] + clashing)
    assert [held.counts.received for held in collector.receptions] == [10, 32]


def test_a_lone_stray_packet_does_not_replace_the_picture(send):
    sent = send("window")
    assert sent.prefix([*sent.packets, send("window", seed=1).packets[9]]) == sent.plan.source_bytes


def test_memory_stays_flat_and_a_busy_stream_is_kept(send):
    sent, collector = send("window"), Collector(Transmission, max_streams=4)
    busy_id = read_packet(sent.packets[0]).stream_id

    def flood(ids):
        for stream_id in ids:
            collector.feed(sent.packets[stream_id % 32])
            collector.feed(rewritten(sent.packets[0], stream_id=busy_id ^ stream_id))
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    early, late = flood(range(1, 101)), flood(range(101, 1101))
    tracemalloc.stop()
    assert late < early + 500_000  # Each stream that stayed would take 15,000.
    assert (len(collector.receptions), collector.counts.received) == (4, 32 + 1100)
    assert collector.receptions[0].complete


@pytest.mark.parametrize("expect", ["loss:0.2", "bits:1e-3", "awgn:snr=5"])
def test_noise_and_heavy_damage_never_get_in(send, expect):
    sent, rng = send("window", expect), np.random.default_rng(0)
    wrecked = [arrival.frame for arrival in parse_channel("bits:0.3").start(rng).carry(sent.packets)]
    noise = [rng.bytes(size) for size in range(0, 600, 7)] + [bytes(64), b"\xff" * 64, bytes(70_000)]
    soft = [SoftFrame(rng.integers(-128, 128, size, dtype=np.int8)) for size in (0, 5, 512, 2048)]
    odd = [None, 7, [1, 2], np.ones((3, 3)), SoftFrame(None), SoftFrame(np.ones(512))]
    junk = wrecked + noise + soft + odd
    collector = sent.collect(sent.packets[:9] + junk)
    assert collector.pieces() == sent.collect(sent.packets[:9]).pieces()
    assert (collector.counts.received, collector.counts.rejected) == (9, len(junk))


def test_large_foreign_messages_are_not_kept():
    collector, size = Collector(Transmission), 100_000
    tracemalloc.start()
    for number in range(50):
        collector.feed(bytes([number]) * size)
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < size
    assert collector.counts.reasons == {"impossible size": 50}


def test_a_senseless_manifest_is_counted(send):
    sent = send("none")
    first = rewritten(sent.packets[0], payload=b"\x00\x39\x00\x00\x00\x20\x0f\xff\xff\xff".ljust(57))
    collector = sent.collect([first, *sent.packets[1:]])
    assert (collector.pieces(), collector.counts.reasons) == ((), {"senseless manifest": 32})


@cache
def ten_packets(send, scheme):
    return send(scheme, packets=10)


@given(st.data())
def test_sealed_nonsense_never_raises(send, scheme, data):
    sent, collector = ten_packets(send, scheme), Collector(Transmission)
    for frame in sent.without(data.draw(st.sets(st.integers(0, 9), max_size=3))):
        payload = bytearray(read_packet(frame).payload)
        for place, value in data.draw(
            st.lists(st.tuples(st.integers(0, 15), st.integers(0, 255)), max_size=1)
        ):
            payload[place] = value
        fields = {
            "kind": st.sampled_from(Kind),
            "position": st.integers(0, 1023),
            "last": st.integers(0, 255),
        }
        changes = data.draw(st.just({}) | st.fixed_dictionaries({}, optional=fields))
        collector.feed(rewritten(frame, payload=bytes(payload), **changes))
    for held in collector.receptions:
        assert sum(len(piece.data) for piece in held.pieces()) == held.usable_bytes
        held.plan_on(sent.model.conditions())
    counts = collector.counts
    assert 7 <= counts.received + counts.rejected + counts.duplicates <= 10


def test_max_streams_is_checked():
    with pytest.raises(lc.InputError, match="max_streams"):
        Collector(Transmission, max_streams=0)
