import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import layercast as lc
from layercast.codec.video import Place
from layercast.core import limits
from layercast.core.clip import ClipFormat
from layercast.core.documents import parse_json

IMAGE = np.arange(120, dtype=np.uint8).reshape(10, 12)
LABELS = np.arange(120).reshape(10, 12) // 24


@pytest.fixture
def set_to(monkeypatch):
    return lambda limit, value: monkeypatch.setenv(limit.variable, str(value))


def send(**options):
    return lc.Sender(IMAGE, codec="openjpeg", scheme="equal", **options)


@pytest.mark.parametrize(
    ("limit", "needed", "make"),
    [
        (limits.PIXELS, 120, lambda: lc.encode(IMAGE, codec="webp")),
        (limits.REGIONS, 5, lambda: lc.encode_regions(LABELS)),
        (limits.FRAMES, 50, lambda: Place(ClipFormat(8, 8, Fraction(25)), 0, 16, 48, 2)),
        (limits.PACKETS, 9, lambda: send(packets=9)),
        (limits.NESTING, 3, lambda: parse_json(rb'{"a": [[], "\"[[[[", {}]}', "it")),
    ],
    ids=["pixels", "regions", "frames", "packets", "nesting"],
)
def test_a_limit_is_exact_and_says_how_to_raise_it(set_to, limit, needed, make):
    set_to(limit, needed - 1)
    with pytest.raises(lc.InputError, match=f"limit of {needed - 1} .* set {limit.variable} to raise it"):
        make()
    set_to(limit, needed)
    assert make()


@pytest.mark.parametrize("limit", [limits.PIXELS, limits.REGIONS], ids=["pixels", "regions"])
def test_a_stream_over_a_limit_is_refused(set_to, limit):
    data = lc.encode_regions(LABELS)
    set_to(limit, 4)
    with pytest.raises(lc.InputError, match=limit.variable):
        lc.decode_regions(data)


def test_a_receiver_rejects_the_packets_of_too_long_a_transmission(set_to):
    packet = next(iter(send(packets=300, packet_size=51)))
    assert lc.Receiver().feed(packet)
    set_to(limits.PACKETS, 256)
    (receiver := lc.Receiver()).feed(packet)
    assert receiver.counts.reasons == {"over LAYERCAST_MAX_PACKETS": 1}


def test_a_receiver_holds_as_many_streams_as_it_may(set_to):
    set_to(limits.STREAMS, 2)
    receiver = lc.Receiver()
    for packets in 4, 5, 6:
        receiver.feed(next(iter(send(packets=packets))))
    assert (len(receiver.receptions), receiver.counts.received) == (2, 3)


def test_json_deeper_than_python_can_read_is_an_error_of_ours(set_to):
    set_to(limits.NESTING, 10**6)
    with pytest.raises(lc.InputError, match="not sound JSON"):
        parse_json(b"[" * 100_000, "it")


@pytest.mark.parametrize("setting", ["many", "0", "-5", "1e9", "70000"])
def test_a_senseless_setting_is_named(set_to, setting):
    set_to(limits.REGIONS, setting)
    with pytest.raises(lc.InputError, match="LAYERCAST_MAX_REGIONS must be a whole number from 1 to 65535"):
        lc.encode_regions(LABELS)


def test_the_manual_states_every_default():
    page = (Path(__file__).parents[2] / "docs/usage.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"^\| `(LAYERCAST_MAX_\w+)` \| ([\d,]+) \|", page, re.MULTILINE))
    every = [each for each in vars(limits).values() if isinstance(each, limits.Limit)]
    assert stated == {limit.variable: f"{limit.default:,}" for limit in every}
