"""The decoder, on files that OpenJPEG wrote."""

from functools import partial

import numpy as np
import pytest

import layercast as lc
from layercast.codec.jpeg2000.markers import EOC, parse_main_header
from layercast.codec.jpeg2000.mending import mended

LAYERS = [64, 32, 16, 8]


@pytest.fixture
def saved(openjpeg):
    return partial(openjpeg, quality_layers=LAYERS)


def test_a_file_that_lacks_only_its_end_is_as_good_as_whole(photograph, saved, opened):
    data = saved(photograph)
    assert np.array_equal(lc.decode(data[:-2]).pixels, opened(data))
    assert mended(data[:-2], parse_main_header(data)).endswith(EOC)


def test_prefixes_pass_through_each_layer_and_improve_between_them(photograph, psnr, saved, opened):
    data = saved(photograph)
    scores = [psnr(photograph, lc.decode(data[:size]).pixels) for size in range(200, len(data), 1500)]
    assert np.diff(scores).min() >= 0
    assert len(set(scores)) > 3 * len(LAYERS)
    for count, ratio in enumerate(LAYERS[:-1], 1):
        cut = mended(data[: photograph.size // ratio + 500], parse_main_header(data))
        assert np.array_equal(opened(cut, count), opened(data, count))


@pytest.mark.parametrize("bare", [True, False])
def test_a_cut_at_any_byte_gives_a_picture_or_says_too_short(photograph, bare, saved):
    data = saved(photograph[:33, :47], quality_layers=[20, 10], num_resolutions=3, no_jp2=bare)
    first = data.index(b"\xff\x93") + 2
    for size in range(len(data)):
        if size < first:
            with pytest.raises(lc.Error, match="too short"):
                lc.decode(data[:size])
        else:
            assert lc.decode(data[:size]).pixels.shape == (33, 47, 3)


@pytest.mark.parametrize("layout", [{"tile_size": (64, 64)}, {"progression": "RPCL"}, {"plt": True}])
def test_other_layouts_are_read_whole_and_refused_in_part(photograph, layout, saved, opened):
    data = saved(photograph, **layout)
    assert np.array_equal(lc.decode(data).pixels, opened(data))
    with pytest.raises(lc.Error, match="cut short"):
        lc.decode(data[:3000])


def test_a_smaller_scale_rounds_sizes_up(photograph, saved):
    picture = lc.decode(saved(photograph[:33, :47]), scale=4)
    assert (picture.pixels.shape, picture.regions.shape) == ((9, 12, 3), (9, 12))


def test_a_huge_claim_and_deep_colour_are_refused(photograph, saved):
    data = saved(photograph)
    with pytest.raises(lc.Error, match="over the limit"):
        lc.decode(data[:8] + (60_000).to_bytes(4) * 2 + data[16:])
    with pytest.raises(lc.Error, match="16 bits to 8"):
        lc.decode(data[:42] + bytes([15, 1, 1]) * 3 + data[51:])


def test_damage_gives_a_picture_or_a_clear_error(photograph, saved):
    data, rng = saved(photograph[:40, :40], quality_layers=[12, 6]), np.random.default_rng(0)
    refused = 0
    for _ in range(300):
        damaged = bytearray(data[: rng.integers(160, len(data) + 1)])
        damaged[rng.integers(24, len(damaged))] ^= rng.integers(1, 256)
        try:
            assert lc.decode(damaged).pixels.shape[:2] == (40, 40)
        except lc.Error:
            refused += 1
    assert 0 < refused < 300
