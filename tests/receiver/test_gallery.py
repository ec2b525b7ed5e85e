import gc
import weakref

import numpy as np
import pytest
import trio
from PIL import Image

import layercast as lc
from layercast.core.limits import STREAMS
from layercast.protection.packet import read_packet, write_packet
from layercast.receiver import process
from layercast.receiver.gallery import Gallery


@pytest.fixture(scope="module")
def sent(small_photo):
    pictures = small_photo, 255 - small_photo
    return [list(lc.Sender(picture, packets=6, regions=None, scheme="none")) for picture in pictures]


def renamed(packets, stream_id):
    return [write_packet(read_packet(each)._replace(stream_id=stream_id), len(each)) for each in packets]


def show(gallery, packets):
    """As a receiver would that has never heard this stream, or has forgotten it."""
    receiver = lc.Receiver()
    for packet in packets:
        receiver.feed(packet)
    gallery.draw(receiver.newest)
    return receiver


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image)


def test_a_stream_that_comes_round_again_keeps_its_file_and_never_worsens_it(tmp_path, sent):
    gallery = Gallery(str(tmp_path))
    for count, best in (3, 3), (1, 3), (6, 6), (2, 6):
        show(gallery, sent[0][:count])
        (path,) = tmp_path.iterdir()
        expected = show(Gallery(str(tmp_path.with_name(f"{tmp_path.name}-other"))), sent[0][:best]).picture()
        np.testing.assert_array_equal(pixels(path), expected.pixels)


def test_two_pictures_under_one_name_get_two_files(tmp_path, sent):
    gallery = Gallery(str(tmp_path))
    for packets in sent:
        show(gallery, renamed(packets, 0xABC))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["000abc-2.png", "000abc.png"]


def test_a_reader_of_the_old_file_is_not_disturbed(tmp_path, sent):
    gallery, path = Gallery(str(tmp_path / "out.png")), tmp_path / "out.png"
    show(gallery, sent[0][:1])
    before = path.read_bytes()
    with path.open("rb") as reader:
        show(gallery, sent[0])
        assert reader.read() == before != path.read_bytes()


async def test_a_flood_of_streams_is_all_saved_while_few_are_held(
    tmp_path, sent, scripted_inlet, monkeypatch
):
    monkeypatch.setattr(process, "BACKLOG", 10 * process.STREAM_COST)
    gallery, alive, most = Gallery(str(tmp_path), scale=4), weakref.WeakSet(), 0

    class Watched(lc.Receiver):
        def feed(self, frame):
            nonlocal most
            alive.add(reception := super().feed(frame))
            most = max(most, len(alive))
            return reception

    flood = [packet for stream_id in range(100) for packet in renamed(sent[0][:2], stream_id)]
    gc.disable()  # Forgotten streams must go at once, and not whenever Python next looks for cycles.
    try:
        await process.collect(Watched(), [scripted_inlet([(0, flood)])], gallery.draw, stop=trio.Event())
    finally:
        gc.enable()
    assert len({saved.usable_bytes for saved in gallery.saved}) == 1
    assert len([*tmp_path.iterdir()]) == 100
    assert most <= STREAMS.default + 12
