from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import layercast as lc
from layercast.codec import StreamDecoder
from layercast.protection.packet import read_packet, write_packet


@pytest.fixture(scope="module")
def packets(small_photo):
    return list(lc.Sender(small_photo, packets=32, packet_size=100, expect="loss:0.2"))


def fed(frames):
    receiver = lc.Receiver()
    for frame in frames:
        receiver.feed(frame)
    return receiver


def test_nothing_shows_before_the_stream_can_be_read(packets):
    assert lc.Receiver().picture() is None
    assert fed(packets[-2:]).picture() is None


def test_the_picture_sharpens_and_ends_as_one_orderly_pass_would(small_photo, packets):
    receiver, errors = lc.Receiver(), []
    for packet in packets[:2] + packets[3:]:
        receiver.feed(packet)
        errors.append(np.mean((small_photo.astype(float) - receiver.picture().pixels) ** 2))
    assert errors[0] > errors[8] > errors[16] > errors[-1]
    assert np.array_equal(receiver.picture().pixels, fed(packets[::-1]).picture().pixels)
    assert receiver.picture(scale=2).pixels.shape == (48, 64, 3)


def test_nothing_is_decoded_until_asked_for_nor_twice(packets, monkeypatch):
    updates, update = [], StreamDecoder.update
    monkeypatch.setattr(StreamDecoder, "update", lambda *given: updates.append(update(*given)))
    receiver = fed(packets)
    assert receiver.pieces()
    assert not updates
    receiver.picture()
    receiver.feed(packets[0])
    receiver.picture()
    assert len(updates) == 1


def test_a_restarted_sender_gives_a_separate_picture(small_photo, packets):
    others = list(lc.Sender(small_photo[::-1], packets=32, packet_size=100, expect="loss:0.2"))
    receiver = fed(packets[:9] + others + packets[9:12])
    older, newer = (reception.picture().pixels for reception in receiver.receptions)
    assert np.array_equal(older, fed(packets[:12]).picture().pixels)
    assert np.array_equal(newer, fed(others).picture().pixels)
    assert np.array_equal(receiver.picture().pixels, newer)


def test_sound_packets_of_a_senseless_stream_show_nothing(packets, caplog):
    first = read_packet(packets[0])
    receiver = fed([write_packet(first._replace(payload=first.payload[:10].ljust(93, b"?")), 100)])
    assert receiver.picture() is None
    assert "not a layercast stream" in caplog.text


def test_one_thread_draws_while_another_feeds(packets):
    receiver = fed(packets[:1])
    with ThreadPoolExecutor(1) as drawer:
        drawn = []
        for packet in packets[2:]:
            drawn.append(drawer.submit(receiver.picture))
            receiver.feed(packet)
            receiver.counts.describe()
    assert all(each.result() is not None for each in drawn)
    assert np.array_equal(receiver.picture().pixels, fed(packets).picture().pixels)


def test_an_outline_that_cannot_be_drawn_gives_no_picture(small_photo, monkeypatch, caplog):
    receiver = lc.Receiver()
    for packet in lc.Sender(small_photo, packets=16, regions=3, order="resolution"):
        receiver.feed(packet)
    with pytest.raises(lc.InputError, match="power of two"):
        receiver.picture(3)
    receiver.newest._decoder.update(receiver.pieces())
    # From here the finer outline, which only drawing the picture needs, winds more than is allowed.
    monkeypatch.setattr("layercast.codec.outline.raster.most_points", lambda frame: 0)
    assert receiver.picture() is None
    assert "winds more" in caplog.text
