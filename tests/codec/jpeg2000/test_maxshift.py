"""Maxshift and its low-shift form, judged by OpenJPEG."""

from functools import partial

import numpy as np
import pytest
import pywt

import layercast as lc
from layercast.codec import CodecOptions, describe, encode_stream
from layercast.codec.jpeg2000 import quantiser
from layercast.codec.jpeg2000.support import split

encode = partial(lc.encode, codec="jpeg2000")


@pytest.mark.parametrize(("wavelet", "reversible"), [("bior2.2", True), ("bior4.4", False)])
def test_the_mask_is_the_support_of_the_synthesis_filters(wavelet, reversible):
    for pixel in 15, 16:
        masks = split(np.arange(32)[None] == pixel, reversible)[:2]
        for band, mask in enumerate(masks):
            impulses = np.zeros((2, 16, 16))
            impulses[band] = np.eye(16)
            functions = pywt.idwt(*impulses, wavelet, "periodization")
            assert np.array_equal(mask[0], functions[:, pixel] != 0)


def test_the_region_is_exact_before_the_background_starts(photograph, disc, inside):
    stream = encode_stream(photograph, None, CodecOptions(codec="jpeg2000", regions=disc, lossless=True))
    end = max(span.end for span in stream.spans if span.label.startswith("region"))
    early = lc.decode(stream.data[:end]).pixels
    assert end < len(stream.data) / 3
    assert np.array_equal(early[inside], photograph[inside])
    assert np.array_equal(lc.decode(stream.data).pixels, photograph)


def test_the_region_gains_at_equal_bytes(photograph, disc, inside, opened, psnr):
    plain, favoured = (opened(encode(photograph, 8000, regions=regions)) for regions in (None, disc))
    assert psnr(photograph, favoured, inside) > psnr(photograph, plain, inside) + 4


def test_the_shift_is_the_least_that_openjpeg_reads_rightly(photograph, disc, opened, monkeypatch):
    shift = describe(encode(photograph, regions=disc, lossless=True))["roi_shift"]
    with pytest.raises(lc.Error, match=f"at least {shift} here"):
        encode(photograph, regions=disc, lossless=True, roi_shift=shift - 1)
    larger = encode(photograph, regions=disc, lossless=True, roi_shift=shift + 3)
    assert describe(larger)["roi_shift"] == shift + 3
    assert np.array_equal(opened(larger), photograph)

    def as_printed(indices, background, shift, reversible):
        indices[~background] <<= shift

    monkeypatch.setattr(quantiser, "shift_up", as_printed)
    for tried, is_exact in (shift, True), (shift - 1, False):
        monkeypatch.setattr(quantiser, "choose_shift", lambda *_, tried=tried: tried)
        assert np.array_equal(opened(encode(photograph, regions=disc, lossless=True)), photograph) == is_exact


def test_padding_costs_little_and_leaves_the_region_as_good(photograph, disc, inside, opened, psnr):
    plain, favoured = encode(photograph), encode(photograph, regions=disc)
    assert len(favoured) < 1.12 * len(plain)
    assert psnr(photograph, opened(favoured), inside) == pytest.approx(
        psnr(photograph, opened(plain), inside), abs=0.05
    )


def test_no_background_is_lost_behind_a_region_pass_that_gains_nothing(opened):
    """Refining a flat picture's coefficients can move them further from their values."""
    mask = np.zeros((16, 16), bool)
    mask[3, 3] = True
    for value in range(0, 128, 9):
        shown = opened(encode(np.full(mask.shape, value, np.uint8), regions=mask, levels=0))
        assert np.abs(shown - float(value)).max() <= 2


def test_thirty_planes_are_never_passed(photograph, disc, opened, psnr):
    deep = photograph[..., 0].astype(np.uint16) * 257
    assert np.array_equal(opened(encode(deep, regions=disc, lossless=True)), deep)
    bright = photograph // 8 + 220
    assert psnr(bright, opened(encode(bright, 200_000, regions=disc, levels=8))) > 55
    with pytest.raises(lc.Error, match=r"at most \d+ here.*OpenJPEG decodes 30"):
        encode(photograph, regions=disc, roi="maxshift-like", roi_shift=25)


def test_under_a_low_shift_both_parts_improve_together(photograph, disc, inside, opened, psnr):
    data = encode(photograph, regions=disc, roi="maxshift-like", roi_shift=5)
    assert describe(data)["roi_shift"] == 5
    pictures = [lc.decode(data[:size]).pixels for size in (600, 2500, 9000)]
    region, background = ([psnr(photograph, each, part) for each in pictures] for part in (inside, ~inside))
    assert min(*np.diff(region), *np.diff(background)) > 0.5
    assert np.subtract(region, background).min() > 0
    assert psnr(photograph, opened(data), ~inside) > 35


def test_a_lower_shift_gives_a_smaller_and_coarser_file(photograph, disc, opened, psnr):
    files = [encode(photograph, regions=disc, roi="maxshift-like", roi_shift=shift) for shift in (1, 3, 5, 9)]
    assert np.diff([len(file) for file in files]).min() > 0
    assert np.diff([psnr(photograph, opened(file)) for file in files]).min() > 3


@pytest.mark.parametrize("roi", ["maxshift", "maxshift-like"])
@pytest.mark.parametrize("label", [0, 1])
def test_an_empty_or_full_mask_gives_the_plain_file(photograph, roi, label):
    mask = np.full(photograph.shape[:2], label)
    assert encode(photograph, 2000, regions=mask, roi=roi) == encode(photograph, 2000)


@pytest.mark.parametrize("roi", ["maxshift", "maxshift-like", "scaling"])
@pytest.mark.parametrize("pixel", [(0, 0), (101, 77), (-1, -1)])
def test_a_one_pixel_mask_is_served_first(photograph, roi, pixel):
    mask = np.zeros(photograph.shape[:2], bool)
    mask[pixel] = True
    shown = lc.decode(
        encode(photograph, 2500, regions=mask, roi=roi, roi_shift=None if roi == "maxshift" else 9)
    )
    assert np.abs(shown.pixels[pixel] - photograph[pixel].astype(int)).max() <= 3


def test_priorities_choose_the_region_and_what_is_never_sent(photograph, disc, inside, opened):
    assert encode(photograph, 2000, regions=disc, priority={0: 9}) == encode(
        photograph, 2000, regions=1 - disc
    )
    cutout = encode(photograph, regions=disc, priority={0: 0}, lossless=True)
    assert cutout == encode(photograph * disc[..., None], regions=disc, priority={0: 0}, lossless=True)
    assert np.array_equal(opened(cutout)[inside], photograph[inside])
    assert np.median(opened(cutout)[~inside]) == 128


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"roi": "maxshift-like", "lossless": True}, "drops bit planes"),
        ({"roi": "maxshift-like", "roi_shift": 0}, "1 or more"),
        ({"outline": "exact"}, "sends no outline"),
        ({"split": "always"}, "needs the native codec"),
        ({"priority": {1: 4, 2: 16}}, "one region of interest"),
        ({"regions": None, "roi": "scaling"}, "need a region"),
        ({"regions": "auto", "roi_shift": 4}, "need a region"),
        ({"codec": "native", "roi": "maxshift"}, "needs the jpeg2000 codec"),
        ({"roi": "max"}, "unknown roi"),
    ],
)
def test_what_cannot_be_honoured_is_refused(options, reason):
    with pytest.raises(lc.Error, match=reason):
        encode(np.zeros((3, 3), np.uint8), **{"regions": np.arange(9).reshape(3, 3)} | options)
