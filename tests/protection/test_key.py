import hmac
import zlib

import numpy as np
import pytest

import layercast as lc
from layercast.channel import parse_channel
from layercast.core.scheme import Budget
from layercast.protection import find_scheme
from layercast.protection.packet import read_packet, write_packet

KEY, OTHER_KEY = b"sixteen byte key", b"some other key, just as long"


@pytest.fixture(scope="module")
def send(small_photo):
    def send(**options):
        return lc.Sender(small_photo, **{"packets": 20, "regions": None, "key": KEY} | options)

    return send


def fed(frames, key=KEY):
    receiver = lc.Receiver(key=key)
    for frame in frames:
        receiver.feed(frame)
    return receiver


def whole(receiver):
    (piece,) = receiver.pieces()
    return piece.data


def test_the_tag_is_a_standard_hmac_of_id_header_and_payload(send):
    for packet in send():
        body, tag, masked = packet[:-15], packet[-15:-7], packet[-7:-4]
        stream = (int.from_bytes(masked) ^ zlib.crc32(body + tag) & 0xFFFFFF).to_bytes(3)
        assert (packet[0] >> 6, tag) == (0b11, hmac.digest(KEY, stream + body, "sha256")[:8])
        assert packet[-4:] == zlib.crc32(packet[:-4]).to_bytes(4, "little")


@pytest.mark.parametrize("size", [51, 200, 233])
def test_the_tag_is_paid_for_out_of_the_budget(send, size):
    keyed, plain = (send(packet_size=size, scheme="none", key=key) for key in (KEY, None))
    assert (len(keyed), {*map(len, keyed)}) == (20, {size})
    assert len(keyed.stream.data) <= 20 * (size - 18) < len(plain.stream.data)
    assert whole(fed(keyed)) == keyed.stream.data


def test_too_small_a_packet_names_the_least_that_holds_a_tag(send):
    with pytest.raises(lc.BudgetError, match=r"least .* is 30"):
        send(packet_size=29)
    assert fed(send(packet_size=30)).picture() is not None


@pytest.mark.parametrize("scheme", ["equal", "layered", "window", "columns"])
def test_parity_and_a_second_pass_repair_keyed_packets(send, scheme):
    sender = send(scheme=scheme)
    receiver = fed([*list(sender)[6:], *send(scheme=scheme).extra(7)])
    assert whole(receiver) == sender.stream.data
    assert receiver.receptions[0].plan.source_bytes == sender.plan.source_bytes


@pytest.mark.parametrize(
    ("channel", "budget"),
    [("bits:2e-3", {}), ("awgn:snr=5", {}), ("awgn:snr=5", {"packets": None, "bandwidth_ratio": "1/4"})],
)
def test_bit_errors_are_mended_before_the_tag_is_checked(send, channel, budget):
    sender, run = send(expect=channel, **budget), parse_channel(channel).start(np.random.default_rng(0))
    receiver = fed(frame for frame, _ in run.carry(list(sender)))
    assert receiver.counts.corrected > len(sender) / 2
    assert whole(receiver) == sender.stream.data
    assert receiver.receptions[0].plan.source_bytes == sender.plan.source_bytes


@pytest.mark.parametrize(
    "change",
    [{"payload": bytes(238)}, {"position": 900}, {"stream_id": 1}, {"last": 0}, {"tag": bytes(8)}],
    ids=lambda change: next(iter(change)),
)
def test_a_packet_changed_under_a_good_checksum_never_gets_in(send, change):
    sender = send()
    forged = write_packet(read_packet(list(sender)[1])._replace(**change), 256)
    assert lc.Receiver().feed(forged) is not None
    receiver = fed([forged, *sender, forged])
    assert receiver.counts.reasons == {"wrong key or forged": 2}
    assert (len(receiver.receptions), whole(receiver)) == (1, sender.stream.data)


@pytest.mark.parametrize(
    ("key", "reason"), [(None, "sent without a key"), (OTHER_KEY, "wrong key or forged")]
)
def test_another_senders_picture_is_counted_and_takes_no_room(send, key, reason):
    receiver = fed(send(key=key))
    assert (receiver.picture(), receiver.receptions, receiver.counts.reasons) == (None, (), {reason: 20})


def test_a_receiver_without_a_key_sees_the_pictures_of_both_keys(send):
    first, second = send(), send(key=OTHER_KEY)
    receiver = fed([packet for pair in zip(first, second, strict=True) for packet in pair], key=None)
    assert [reception.complete for reception in receiver.receptions] == [True, True]


def test_a_scheme_that_ignores_the_key_is_refused(send):
    class Keyless:
        collector = find_scheme("equal").collector

        def allocate(self, stream, budget, conditions, goal):
            plain = Budget(budget.packet_size, budget.packets)
            return find_scheme("equal").allocate(stream, plain, conditions, goal)

    assert fed(send(scheme=find_scheme("equal"))).counts.received == 20
    with pytest.raises(lc.InputError, match="does not tag"):
        send(scheme=Keyless())


def test_text_is_utf8_and_a_short_key_gets_a_notice(send, caplog):
    assert fed(send(key="clé"), key=b"cl\xc3\xa9").counts.received == 20
    assert "can be guessed" in caplog.text


@pytest.mark.parametrize("key", ["", b"", 5])
def test_an_empty_key_is_not_taken_for_none(key):
    with pytest.raises(lc.InputError, match="a key must be"):
        lc.Receiver(key=key)
