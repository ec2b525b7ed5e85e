import io
import struct

import numpy as np
import pytest
from PIL import Image

import layercast as lc
from layercast.core.codestreams import check_codestream


def segment(code, body):
    return bytes([0xFF, code]) + (len(body) + 2).to_bytes(2) + body


def style(block=64, precincts=b""):
    return bytes([1, *[block.bit_length() - 3] * 2, 0, 1]) + precincts


def coding(layers=1, **division):
    return segment(0x52, struct.pack(">BBHB", "precincts" in division, 0, layers, 0) + style(**division))


def codestream(tile=1020, main=b"", in_tile=b"", **division):
    """A blank colour picture of 1020 by 1020."""
    frame = segment(0x51, struct.pack(">H8IH", 0, 1020, 1020, 0, 0, tile, tile, 0, 0, 3) + b"\7\1\1" * 3)
    header = b"\xff\x4f" + frame + coding(**division) + segment(0x5C, b"\x40" * 5) + main
    opening = segment(0x90, struct.pack(">HIBB", 0, 15 + len(in_tile), 0, 1))
    return header + opening + in_tile + b"\xff\x93\0\xff\xd9"


TINY = b"\x11\x11"
COSTLY = {
    "tiles": codestream(tile=4),
    "precincts": codestream(precincts=TINY),
    "code-blocks": codestream(block=4),
    "layers": codestream(layers=65_535),
    "one component's precincts": codestream(main=segment(0x53, b"\2\1" + style(precincts=TINY))),
    "one tile's precincts": codestream(in_tile=coding(precincts=TINY)),
    "inside an unknown segment": codestream(main=segment(0x6F, coding(precincts=TINY))),
}


@pytest.mark.parametrize("data", COSTLY.values(), ids=COSTLY)
def test_a_few_bytes_may_not_divide_a_picture_finely(data, tmp_path):
    (tmp_path / "costly.j2k").write_bytes(data)
    with pytest.raises(lc.Error, match="too many tiles"):
        lc.read_image(tmp_path / "costly.j2k")
    for stream in (data, b"LY\1\4" + data):
        with pytest.raises(lc.Error, match="too many tiles"):
            lc.decode(stream)


def test_a_cut_stream_is_refused_before_it_is_mended():
    with pytest.raises(lc.Error, match="too many tiles"):
        lc.decode(COSTLY["layers"][:-2])


def test_the_same_bytes_pass_if_coarsely_divided_or_with_a_higher_limit(monkeypatch):
    assert lc.decode(codestream()).pixels.shape == (1020, 1020, 3)
    monkeypatch.setenv("LAYERCAST_MAX_PIXELS", "1_000_000_000")
    check_codestream(COSTLY["code-blocks"])


@pytest.mark.parametrize(
    "layout",
    [
        {"tile_size": (128, 128)},
        {"precinct_size": (64, 64), "codeblock_size": (32, 32), "progression": "RPCL"},
        {"codeblock_size": (32, 32), "quality_layers": list(range(60, 30, -1))},
    ],
)
def test_usual_layouts_pay_their_way_even_when_blank(layout, monkeypatch):
    """The limit is lowered to the picture's own size, so that its share hides nothing."""
    file = io.BytesIO()
    Image.new("RGB", (512, 512)).save(file, "JPEG2000", **layout)
    monkeypatch.setenv("LAYERCAST_MAX_PIXELS", str(512 * 512))
    assert not np.any(lc.decode(file.getvalue()).pixels)
