import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import layercast as lc
from layercast.core.channel import SoftFrame
from layercast.links import KissFraming, RawFraming
from layercast.links.framing import LONGEST_FRAME

AWKWARD = st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\x00a"), min_size=1).map(bytes)


def split_all(framing, data, step=1 << 16):
    chunks = [data[start : start + step] for start in range(0, len(data), step)]
    return [frame for chunk in [*chunks, b""] for frame in framing.split(chunk)]


def test_kiss_is_written_as_its_specification_says():
    assert KissFraming().wrap(b"a\xc0b\xdb") == b"\xc0\x00a\xdb\xdcb\xdb\xdd\xc0"


@given(st.lists(AWKWARD), st.integers(1, 9))
def test_kiss_frames_survive_any_chunking(packets, step):
    assert split_all(KissFraming(), b"".join(map(KissFraming().wrap, packets)), step) == packets


def test_kiss_reads_data_of_any_port_and_skips_the_rest():
    capture = b"\0tail of a frame\xc0\x09timestamp\xc0\xc0\xc0\x00one\xc0\x10two\xc0\x00\xc0\x00cut o"
    assert split_all(KissFraming(), capture) == [b"one", b"two", b"cut o"]


def test_an_endless_kiss_frame_is_dropped():
    assert split_all(KissFraming(), b"\xc0" + bytes(2 * LONGEST_FRAME) + b"\xc0\x00next\xc0") == [b"next"]


@pytest.mark.parametrize("step", [1, 4, 100])
def test_raw_packets_are_cut_by_size(step):
    assert split_all(RawFraming(3), b"abcdefgh", step) == [b"abc", b"def", b"gh"]


def test_raw_packets_wait_until_their_size_is_found():
    framing = RawFraming(lambda opening, _: opening.index(b".") + 1 if b"." in opening else None)
    assert split_all(framing, b"ab.cd.", 1) == [b"ab.", b"cd."]
    with pytest.raises(lc.InputError, match="--packet-size"):
        split_all(RawFraming(lambda *_: None), b"abc")


def test_raw_refuses_soft_frames():
    with pytest.raises(lc.InputError, match="soft frames"):
        RawFraming(8).wrap(SoftFrame(np.zeros(8, np.int8)))
