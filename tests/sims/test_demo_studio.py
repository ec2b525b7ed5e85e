import io
import json

import numpy as np
import pytest
from PIL import Image

import layercast as lc
from layercast.channel import parse_channel
from layercast.core.errors import InputError
from layercast.receiver.view import Address
from layercast.sims.demo.comparison import Comparison
from layercast.sims.demo.order import Order
from layercast.sims.demo.plans import Plans
from layercast.sims.demo.studio import Studio
from layercast.sims.demo.subject import Subject
from layercast.sims.demo.timeline import replay

CHANNEL = "loss:0.2+shuffle:depth=3"
SENDING = {"packets": 24, "packet_size": 100, "expect": CHANNEL}
FACE = [[0.25, 0.2], [0.6, 0.2], [0.6, 0.6], [0.25, 0.6]]


@pytest.fixture
def studio(small_photo):
    subject = Subject("photo", small_photo, {"regions": None})
    plans = Plans(subject, Comparison(small_photo, subject.coding, SENDING), lambda _: SENDING)
    studio = Studio(subject, plans, CHANNEL, 1e6, seed=3)
    with studio.serving(Address()):
        yield studio


def notice_when(studio, phase):
    notice = studio.board.notice()
    while notice["phase"] != phase:
        version, notice = notice["version"], studio.board.notice(notice["version"], patience=200)
        assert notice["version"] != version
    return notice


def race(studio, **changes):
    studio.send(json.dumps(changes).encode(), {})
    return notice_when(studio, "done")["showing"]


def losses(showing):
    return [pane["packets"]["fates"].replace("P", "L") for pane in showing["panes"]]


def png(pixels):
    Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def test_the_rivals_meet_the_same_losses_and_end_as_the_library_would(studio, small_photo):
    assert studio.board.notice()["showing"] is None
    showing = race(studio)
    assert len(set(losses(showing))) == 1
    assert "L" in losses(showing)[0]
    for pane, scheme in zip(showing["panes"], ["auto", "equal", "none"], strict=True):
        receiver, sender = lc.Receiver(), lc.Sender(small_photo, regions=None, scheme=scheme, **SENDING)
        for frame in replay(list(sender), parse_channel(CHANNEL), 3, 1).frames:
            receiver.feed(frame)
        if (picture := receiver.picture()) is None:
            assert (pane["picture"], pane["curve"]) == (None, [])
            continue
        assert np.array_equal(
            Image.open(io.BytesIO(studio.board.still(1, pane["name"]).file().content)), picture.pixels
        )
        psnr = 10 * np.log10(255**2 / np.mean((picture.pixels - small_photo.astype(float)) ** 2))
        assert pane["curve"][-1][1] == pytest.approx(psnr, abs=0.006)


def test_sending_again_repeats_the_losses_until_the_seed_changes(studio):
    first, again, other = race(studio), race(studio, rate=5e5), race(studio, seed=4)
    assert losses(first) == losses(again) != losses(other)
    assert again["duration"] == pytest.approx(24 * 100 * 8 / 5e5)
    assert [each["number"] for each in studio.board.notice()["showings"]] == [3, 2, 1]


def test_the_senders_plan_for_the_sliders_only_if_they_are_told(studio):
    told, untold = race(studio, loss=0.4, burst=2), race(studio, informed=False)
    assert told["link"]["expect"] == untold["link"]["channel"] == "burst:loss=0.4,length=2"
    assert untold["link"]["expect"] == CHANNEL
    assert told["panes"][1]["layers"][0]["parity"] > untold["panes"][1]["layers"][0]["parity"]


def test_a_drawn_region_goes_first(studio):
    race(studio, loss=0, region=FACE)
    studio.rewind(b"", {"to": "0.25"})
    rewound = studio.board.notice()["rewound"]["panes"][0]
    assert rewound["packets"]["fates"] == 6 * "R" + 18 * "."
    assert rewound["region_psnr"] > rewound["curve"][-1][1] + 5
    assert race(studio, region=[])["panes"][0]["region_psnr"] is None
    assert studio.board.notice()["rewound"] is None


def test_a_new_order_cuts_a_slow_race_short(studio):
    studio.send(b'{"rate": 1}', {})
    notice_when(studio, "sending")
    showing = race(studio, rate=1e6)
    assert (showing["number"], showing["time"]) == (1, showing["duration"])


def test_a_race_that_cannot_be_planned_is_explained_and_the_next_one_runs(studio, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(SENDING, "packet_size", 5)
        race(studio, loss=0.3)
    assert "packet" in studio.board.notice()["problem"]
    assert race(studio, loss=0.3)["number"] == 1
    assert studio.board.notice()["problem"] is None


def test_a_large_upload_is_reduced_and_says_so(small_photo):
    upload = png(np.zeros((100, 2560), np.uint16))
    subject = Subject("", small_photo, {"regions": 3, "priority": {2: 4}}).replaced_by(upload, "wide.png")
    assert (subject.pixels.shape, subject.note) == ((25, 640), "reduced from 2560 by 100")
    assert subject.coding["priority"] is None


@pytest.mark.parametrize(
    "upload", [b"", b"words", png(np.eye(99, dtype=np.uint8))[:60]], ids=["empty", "text", "cut"]
)
def test_a_bad_upload_changes_nothing(studio, upload):
    with pytest.raises(InputError, match=r"mine\.png"):
        studio.choose_picture(upload, {"name": "mine.png"})
    assert studio.board.notice()["subject"]["name"] == "photo"


@pytest.mark.parametrize(
    "request_",
    [
        b"",
        b"[]",
        b"\xff",
        b'{"loss": 0.9}',
        b'{"loss": NaN}',
        b'{"loss": "0.1"}',
        b'{"burst": 0}',
        b'{"rate": 0}',
        b'{"seed": -1}',
        b'{"informed": 1}',
        b'{"channel": "clean"}',
        b'{"region": [[0, 0], [1, 1]]}',
        b'{"region": [[0, 0], [1, 1], [2, 0]]}',
        b'{"region": [0, 0, 1]}',
    ],
)
def test_bad_settings_are_refused(request_):
    with pytest.raises(InputError):
        Order(0.1, 4, 9600, 0, informed=True).changed(request_)


@pytest.mark.parametrize(
    ("channel", "sliders"),
    [
        ("burst:loss=0.15,length=6", (0.15, 6)),
        ("loss:0.1", (0.1, 1)),
        ("clean", (0, 1)),
        ("loss:1", (0.5, 1)),
    ],
)
def test_the_sliders_start_near_the_channel(channel, sliders):
    order = Order.nearest(parse_channel(channel), 9600, 0, informed=True)
    assert (order.loss, order.burst) == sliders
