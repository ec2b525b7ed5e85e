"""The product against a decoder written from docs/format.md. If they part, one of them has left the page."""

import re
from pathlib import Path

import numpy as np
import pytest

import layercast as lc
from layercast.codec.outline.fitting import descriptors_of

from .bit_planes import read_bit_planes
from .cases import MAPS, PICTURES, SMALL, SPLIT
from .decoder import Outlines, Picture
from .scenes import islands, painted, patchwork, speckled

PAGE = Path(__file__).parents[3] / "docs" / "format.md"


@pytest.fixture(autouse=True)
def no_restoring_filter(monkeypatch):
    monkeypatch.setattr("layercast.codec.subbands.restoration.COARSEST_LEVEL", 0)


@pytest.mark.parametrize(("labels", "reaches"), MAPS.values(), ids=MAPS)
def test_outlines(labels, reaches):
    data = lc.encode_regions(labels)
    whole = Outlines(data)
    np.testing.assert_array_equal(whole.regions, labels)
    assert reaches(whole.outline)
    for size in range(8, len(data), len(data) // 4):
        np.testing.assert_array_equal(Outlines(data[:size]).regions, lc.decode_regions(data[:size]))


def test_every_prefix_of_an_outline():
    data = lc.encode_regions(speckled(patchwork(20, 25, 5), 0.02) + 3)
    for size in range(8, len(data)):
        np.testing.assert_array_equal(Outlines(data[:size]).regions, lc.decode_regions(data[:size]))


@pytest.mark.parametrize("labels", [patchwork(37, 45, 4), islands(40, 48)], ids=["arcs", "loops"])
def test_tangled_outlines(labels, monkeypatch):
    """Descriptors that are off by pixels make curves cross and leave the frame, as true ones seldom do."""

    def wild_descriptors(curves):
        true = descriptors_of(curves)
        return true + np.random.default_rng(0).normal(0, 8 * 256, true.shape)

    monkeypatch.setattr("layercast.codec.outline.stages.descriptors_of", wild_descriptors)
    whole = Outlines(lc.encode_regions(labels))
    assert np.mean(whole.outline.map(whole.outline.coarsest) != labels) > 0.15
    # The correction is parsed against the product's drawing of those curves.
    np.testing.assert_array_equal(whole.regions, labels)


def assert_same(data):
    ours, theirs = Picture(data), lc.decode(data)
    errors = np.abs(ours.pixels - theirs.pixels)
    assert errors.max() <= (0 if ours.header.lossless else 1)
    assert errors.mean() < 0.02  # Rounding moves few samples. A wrong constant moves many.
    if ours.header.has_regions:
        np.testing.assert_array_equal(ours.regions, theirs.regions)
    return ours


@pytest.mark.parametrize(("image", "options", "reaches"), PICTURES.values(), ids=PICTURES)
def test_pictures(image, options, reaches):
    data = lc.encode(image, **options)
    whole = assert_same(data)
    assert reaches(whole)
    if options.get("lossless"):
        np.testing.assert_array_equal(whole.pixels, image)
    if options.get("outline") == "exact":
        np.testing.assert_array_equal(whole.regions, options["regions"])
    for size in (len(data) // 4, min(len(data) // 2, 700)):
        assert_same(data[:size])


def test_every_prefix_through_the_table_and_the_outline():
    data = lc.encode(painted(SMALL), 200, regions=SMALL + 5, **SPLIT)
    pictures = [assert_same(data[:size]) for size in range(20, 75)]
    assert pictures[0].labels == [0]
    assert pictures[-1].labels == [5, 6, 7]
    assert any(band.any() for band in pictures[-1].coefficients.values())


def test_the_worked_example():
    example = PAGE.read_text(encoding="utf-8").split("## An example stream")[1].split("# Packets")[0]
    data = bytes.fromhex(" ".join(re.findall(r"^    ((?:[0-9a-f]{2} )+)", example, re.MULTILINE)))
    *rows, cut_row = ([int(n) for n in row.split()] for row in re.findall(r"`([\d ]+)`", example))
    pairs = [[int(a), int(b)] for a, b in re.findall(r"\((-?\d+), (-?\d+)\)", example)]
    cut = int(re.search(r"after (\d+) bytes", example)[1])
    for decode in (Picture, lc.decode):
        assert decode(data).pixels.tolist() == rows
        assert decode(data[:cut]).pixels.tolist() == [cut_row, cut_row]
    header = Picture(data).header
    bands = read_bit_planes(header.rest, header, np.zeros((2, 4), int), 0).values()
    assert [[b.magnitude[0, x] * (-1 if b.sign[0, x] == 2 else 1) for x in (0, 1)] for b in bands] == pairs
    assert [band.lowest for band in bands] == [1, 0, 0, 0]
