import io
import json

import numpy as np
import pytest
from PIL import Image

import layercast as lc
from layercast.core.picture import Picture
from layercast.protection.packet import Kind, read_packet
from layercast.receiver.view import Board, Pane, Watcher
from layercast.receiver.view.pane import STRIP_LENGTH


def heard(packets, lost=()):
    receiver = lc.Receiver()
    for position, packet in enumerate(packets):
        if position not in lost:
            receiver.feed(packet)
    return receiver.newest


def sender_of(photo, scheme, packets=40, packet_size=100):
    return lc.Sender(
        photo, packets=packets, packet_size=packet_size, scheme=scheme, regions=None, expect="loss:0.2"
    )


@pytest.mark.parametrize("count", [40, 300], ids=["one lane", "two lanes"])
@pytest.mark.parametrize("scheme", ["equal", "layered", "window"])
def test_a_lost_source_shows_as_repaired_and_lost_parity_as_lost(small_photo, scheme, count):
    sender = sender_of(small_photo, scheme, count, 40)
    packets, lost = list(sender), range(1, count - 2, 13)
    reception = heard(packets, lost)
    assert reception.complete
    fates = Pane("it").describe(reception, sender.plan)["packets"]["fates"]
    is_source = [read_packet(packet).kind == Kind.SOURCE for packet in packets]
    assert fates == "".join("LP"[is_source[place]] if place in lost else "R" for place in range(count))


@pytest.mark.parametrize("scheme", ["none", "equal", "layered", "window", "columns"])
def test_the_strip_counts_as_the_receiver_does(small_photo, scheme):
    sender = sender_of(small_photo, scheme)
    for seed in range(20):
        reception = heard(sender, np.flatnonzero(np.random.default_rng(seed).random(40) < 0.25))
        strip, counts = Pane("it").describe(reception, sender.plan)["packets"], reception.counts
        assert (strip["received"], strip["lost"], strip["repaired"]) == (
            counts.received,
            counts.lost,
            counts.repaired,
        )


def test_packets_are_awaited_until_they_are_known_to_have_gone(small_photo):
    sender = sender_of(small_photo, "none", 8)
    reception, pane = heard(list(sender)[:3]), Pane("it")
    assert pane.describe(reception, sender.plan)["packets"]["fates"] == "RRR....."
    assert pane.describe(reception, sender.plan, sent=5)["packets"]["fates"] == "RRRLL..."


def test_a_long_transmission_shows_its_latest_packets():
    strip = Pane("it").describe(None, None, sent=50_000)["packets"]
    assert (strip["first"], len(strip["fates"]), strip["lost"]) == (
        50_000 - STRIP_LENGTH,
        STRIP_LENGTH,
        50_000,
    )


def test_layers_fill_in_order_and_the_first_is_the_strongest(small_photo):
    sender = sender_of(small_photo, "window")
    reception = heard(list(sender)[:15])
    layers = Pane("it").describe(reception, sender.plan)["layers"]
    assert sum(layer["in_order"] for layer in layers) == reception.usable_bytes
    assert (layers[0]["in_order"], layers[-1]["in_order"]) == (layers[0]["size"], 0)
    assert layers[0]["strength"] > layers[-1]["strength"]


def test_outlines_follow_the_borders_and_are_fetched_again_only_if_they_move():
    labels, pane = np.zeros((4, 8), np.uint8), Pane("it")
    pane.show(Picture(labels, labels))
    assert pane.describe(None, None)["outlines"] is None
    labels[:, 2:] = 5
    pane.show(Picture(labels, labels))
    before = pane.describe(None, None)
    opacity = np.asarray(Image.open(io.BytesIO(pane.stills["it-outlines"].file().content)).convert("RGBA"))[
        ..., 3
    ]
    assert np.flatnonzero((opacity == 255).any(axis=0)).tolist() == [768 // 4 - 1, 768 // 4]
    pane.show(Picture(labels, labels))
    after = pane.describe(None, None)
    assert before["outlines"] == after["outlines"]
    assert before["picture"] != after["picture"]


@pytest.mark.parametrize(
    ("shape", "size"), [((1, 1), (1, 1)), ((5, 3, 4), (3, 5)), ((1, 9000, 3), (2048, 1))], ids=str
)
def test_deep_and_oddly_shaped_pictures_are_shown(shape, size):
    pane = Pane("it")
    pane.show(Picture(np.full(shape, 65_535, np.uint16), np.indices(shape[:2])[1]))
    shown = Image.open(io.BytesIO(pane.stills["it"].file().content))
    assert (shown.size, np.asarray(shown).min()) == (size, 255)
    assert all(still.file().content and still.file(thumbnail=True).content for still in pane.stills.values())


def test_each_stream_is_a_showing_and_a_notice_is_small(small_photo):
    watcher = Watcher(board := Board())
    receptions = [heard(sender_of(photo, "window")) for photo in (small_photo, small_photo[::-1])]
    for reception in [*receptions, receptions[0]]:
        watcher.show(reception)
    notice = board.notice()
    assert [each["title"] for each in notice["showings"]] == [
        f"Stream {each.name}" for each in receptions[::-1]
    ]
    assert notice["showing"]["caption"] == "complete"
    assert len(json.dumps(notice)) < 4000
