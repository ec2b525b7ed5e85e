"""Part 2's method, in the native stream."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import layercast as lc
from layercast.codec import CodecOptions, describe, encode_stream
from layercast.codec.jpeg2000.scaling import by_support
from layercast.codec.subbands.store import NOBODY, Ownership

SCALING = {"codec": "jpeg2000", "roi": "scaling"}
encode = partial(lc.encode, **SCALING)


def test_the_shift_trades_background_for_region(photograph, disc, inside, psnr):
    pictures = [lc.decode(encode(photograph, 3000, regions=disc, roi_shift=shift)) for shift in (0, 1, 3, 99)]
    region, background = (
        [psnr(photograph, each.pixels, part) for each in pictures] for part in (inside, ~inside)
    )
    assert np.diff(region).min() > 0 > np.diff(background).max()
    assert all(np.array_equal(each.regions, disc) for each in pictures)


def test_a_large_shift_makes_the_region_exact_first(photograph, disc, inside):
    """Which it does only if the mask covers the filters' support, and both ends derive the same."""
    stream = encode_stream(
        photograph, None, CodecOptions(regions=disc, roi_shift=20, lossless=True, **SCALING)
    )
    start = min(span.start for span in stream.spans if span.label.startswith("region 0"))
    assert start < len(stream.data) / 3
    assert np.array_equal(lc.decode(stream.data[:start]).pixels[inside], photograph[inside])
    assert np.array_equal(lc.decode(stream.data).pixels, photograph)
    assert describe(stream.data).items() >= {("roi", "scaling"), ("split", False)}


@pytest.mark.parametrize(("lossless", "reach"), [(True, 1), (False, 3)])
def test_cells_are_owned_as_the_format_says(lossless, reach):
    def highest(chains, further):
        tops, lefts = (range(0, side, 2) for side in chains.shape)
        rows, columns = (
            [slice(max(at - reach, 0), at + reach + further + 1) for at in each] for each in (tops, lefts)
        )
        return np.array([[chains[down, across].max() for across in columns] for down in rows])

    chains = np.random.default_rng(0).choice(np.uint8([0, 2, 3]), (75, 94), p=[0.996, 0.003, 0.001])
    header = SimpleNamespace(levels=3, lossless=lossless)
    for cells in by_support(header, Ownership([np.where(chains, chains, NOBODY)])).cells[1:]:
        owners, chains = highest(chains, 2), highest(chains, 0)
        assert np.array_equal(cells, np.where(owners, owners, NOBODY))


def test_a_priority_stands_for_a_shift(photograph, disc):
    assert encode(photograph, 2000, regions=disc, priority={1: 64}) == encode(
        photograph, 2000, regions=disc, roi_shift=3
    )


@pytest.mark.parametrize("label", [0, 1])
def test_empty_and_full_masks_work(photograph, label, psnr):
    picture = lc.decode(encode(photograph, 3000, regions=np.full(photograph.shape[:2], label)))
    assert (picture.regions == label).all()
    assert (
        psnr(photograph, picture.pixels)
        > psnr(photograph, lc.decode(lc.encode(photograph, 3000)).pixels) - 0.1
    )


def test_deep_colour_and_transparency_are_kept(photograph, disc):
    image = np.dstack([photograph, np.full_like(disc, 255)])[90:170, 60:150].astype(np.uint16) * 257
    image[:20, 50:] = 0
    assert np.array_equal(lc.decode(encode(image, regions=disc[90:170, 60:150], lossless=True)).pixels, image)
