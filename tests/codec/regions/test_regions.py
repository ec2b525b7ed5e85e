import re
from itertools import groupby

import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy.ndimage import distance_transform_edt, label

import layercast as lc
from layercast.codec import CodecOptions, describe, encode_stream, segment
from layercast.codec.catalogue import Kind
from layercast.codec.encoder import NativeEncoder
from layercast.core.source import Encoding
from layercast.core.stream import pack


def decoded_without(encoding, is_lost):
    """A lost layer takes the rest of its chain with it."""
    kept, broken = [], set()
    for layer in encoding.layers:
        if is_lost(layer):
            broken.add(layer.chain)
        elif layer.chain not in broken:
            kept.append(layer)
    return lc.decode(pack(Kind.PICTURE, Encoding(tuple(kept), 0.0)).data)


def changed_pixels(one, other):
    return (one.pixels != other.pixels).any(axis=2)


def chart():
    canvas = Image.new("RGB", (320, 240), "white")
    for number, colour in enumerate(["tomato", "gold", "teal", "navy", "orchid"]):
        ImageDraw.Draw(canvas).pieslice((40, 20, 240, 220), 72 * number, 72 * number + 72, colour, "black")
    return np.asarray(canvas)


@pytest.mark.parametrize("count", [1, 2, 7, 40])
def test_segmentation_gives_that_many_connected_regions(photograph, count):
    labels = segment(photograph, count)
    assert [label(labels == each)[1] for each in np.unique(labels)] == [1] * count


def test_segmentation_finds_a_pasted_object(collage, disc):
    assert np.mean(segment(collage, 2) == disc) > 0.98


def test_labels_keep_their_values_holes_and_parts(photograph, disc):
    labels = disc.astype(np.int32) * 700 - 2
    labels[110:140, 150:175], labels[10:30, 10:40] = -2, 698
    rough = lc.decode(lc.encode(photograph, 3000, regions=labels)).regions
    assert (rough[125, 162], rough[20, 25], rough[128, 125], rough[240, 300]) == (-2, 698, 698, -2)
    assert np.array_equal(
        lc.decode(lc.encode(photograph, 3000, regions=labels, outline="exact")).regions, labels
    )


def test_the_order_of_resolution_is_the_papers(photograph, disc):
    options = CodecOptions(regions=disc, order="resolution", levels=3, outline_levels=3)
    names = [
        re.sub(r"region \d, |, plane \d+", "", span.label)
        for span in encode_stream(photograph, 15_000, options).spans
    ]
    assert [name for name, _ in groupby(names)] == [
        "header",
        "outline, level 3",
        "coarsest subband",
        "level 3",
        "outline, level 2",
        "level 2",
        "outline, level 1",
        "level 1",
    ]


def test_the_order_of_quality_removes_less_and_less_distortion(photograph, disc):
    stream = encode_stream(photograph, 8000, CodecOptions(regions=disc, priority={1: 4}))
    removed = -np.diff(stream.distortion(np.arange(500, 8001, 1500)))
    assert (np.diff(removed) < 0).all()


@pytest.mark.parametrize(("lost", "reach"), [("outline, exact", 14), ("outline, level 1", 60)])
def test_a_lost_fine_outline_changes_only_pixels_near_the_border(collage, disc, psnr, lost, reach):
    encoding = NativeEncoder(collage, CodecOptions(regions=disc, split="always", outline="exact")).encode(
        8000
    )
    whole, damaged = (
        decoded_without(encoding, lambda layer, name=name: layer.label == name) for name in (None, lost)
    )
    distance = distance_transform_edt(disc) + distance_transform_edt(1 - disc)
    assert (damaged.regions != disc).any()
    assert 0 < distance[changed_pixels(whole, damaged)].max() <= reach
    assert psnr(collage, damaged.pixels, distance > 4) > psnr(collage, whole.pixels, distance > 4) - 0.3


@pytest.mark.parametrize("split", ["always", "never"])
def test_a_lost_layer_spares_other_regions_beyond_the_filters_reach(photograph, psnr, split):
    labels = np.indices(photograph.shape[:2])[1] >= 200
    encoding = NativeEncoder(photograph, CodecOptions(regions=labels, split=split, levels=3)).encode(12_000)
    lost = [layer for layer in encoding.layers if layer.label.startswith("region 1")][2]
    whole, damaged = (
        decoded_without(encoding, lambda layer, gone=gone: layer is gone) for gone in (None, lost)
    )
    assert psnr(photograph, damaged.pixels, labels) < psnr(photograph, whole.pixels, labels) - 3
    assert not changed_pixels(whole, damaged)[:, :120].any()


def test_filters_stop_only_where_that_pays(photograph, collage, disc, psnr):
    cut = lc.encode(collage, 3000, regions=disc)
    assert describe(cut)["split"]
    assert (
        psnr(collage, lc.decode(cut).pixels)
        > psnr(collage, lc.decode(lc.encode(collage, 3000, regions=None)).pixels) + 0.3
    )
    assert not describe(lc.encode(photograph, 3000, regions=disc))["split"]
    assert not describe(lc.encode(collage, 3000, regions=disc, split="never"))["split"]


def test_automatic_regions_pay_on_a_chart_and_stay_out_of_a_photograph(photograph):
    stream = lc.encode(chart(), 1500)
    assert np.array_equal(lc.decode(stream).pixels, chart())
    assert not np.array_equal(lc.decode(lc.encode(chart(), 1500, regions=None)).pixels, chart())
    assert lc.encode(photograph, 1500) == lc.encode(photograph, 1500, regions=None)


@pytest.mark.parametrize("order", ["quality", "resolution"])
def test_priority_moves_quality_into_a_region(photograph, disc, psnr, order):
    plain, favoured = (
        lc.decode(lc.encode(photograph, 4000, regions=disc, priority={1: weight}, order=order)).pixels
        for weight in (1, 16)
    )
    assert psnr(photograph, favoured, disc == 1) > psnr(photograph, plain, disc == 1) + 3
    assert psnr(photograph, favoured, disc == 0) < psnr(photograph, plain, disc == 0)


def test_a_thin_region_still_gets_its_priority(photograph, psnr):
    line = np.eye(*photograph.shape[:2], dtype=bool)
    plain, favoured = (
        lc.decode(lc.encode(photograph, 4000, regions=line, priority={1: weight})).pixels
        for weight in (1, 100)
    )
    assert psnr(photograph, favoured, line) > psnr(photograph, plain, line) + 2.5


def test_more_priorities_than_chains_keep_their_order(photograph, psnr):
    bands = np.indices(photograph.shape[:2])[1] // 16
    noise = np.random.default_rng(0).integers(256, size=bands.shape, dtype=np.uint8)
    shown = lc.decode(
        lc.encode(noise, 40_000, regions=bands, priority={band: 1.4**band for band in range(20)})
    ).pixels
    assert (np.diff([psnr(noise, shown, bands == band) for band in range(0, 20, 4)]) > 0).all()


@pytest.mark.parametrize("options", [{}, {"split": "never"}, {"lossless": True}])
def test_nothing_of_a_region_of_priority_zero_is_sent(photograph, collage, disc, psnr, options):
    one, other = (
        lc.encode(each, 6000, regions=disc, priority={1: 0}, **options) for each in (photograph, collage)
    )
    picture = lc.decode(one)
    assert one == other
    assert np.array_equal(picture.regions, disc)
    assert (picture.pixels[disc == 1] == 128).all()
    assert psnr(photograph, picture.pixels, disc == 0) > 30


def test_transparent_pixels_cost_nothing_and_never_show(photograph, collage, disc, psnr):
    alpha = np.where(disc, 0, np.linspace(40, 255, disc.shape[1])).astype(np.uint8)
    one, other = (np.dstack([each, alpha]) for each in (photograph, collage))
    stream = lc.encode(one, 6000)
    picture = lc.decode(stream)
    assert stream == lc.encode(other, 6000)
    assert not picture.pixels[disc == 1].any()
    assert not picture.regions.any()
    assert psnr(one, picture.pixels, disc == 0) > 31
    assert np.array_equal(lc.decode(lc.encode(one, lossless=True)).pixels[disc == 0], one[disc == 0])


def test_a_wholly_transparent_picture_comes_back_so():
    assert not lc.decode(lc.encode(np.full((9, 9, 4), [9, 9, 9, 0], np.uint8))).pixels.any()


@pytest.mark.parametrize("options", [{}, {"outline": "exact"}, {"priority": {0: 0}}, {"split": "always"}])
def test_too_small_a_budget_names_one_that_works(photograph, disc, options):
    with pytest.raises(lc.BudgetError, match=r"at least \d+") as refusal:
        lc.encode(photograph, 25, regions=disc, **options)
    least = int(str(refusal.value).split()[-1])
    stream = lc.encode(photograph, least, regions=disc, **options)
    assert len(stream) <= least
    assert np.mean(lc.decode(stream).regions == disc) > 0.97


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regions": np.zeros((5, 7), int)}, "7x5, but the picture is 320x256"),
        ({"regions": 2, "priority": {5: 2}}, "region 5, but the labels are 0, 1"),
        ({"regions": 2, "priority": {0: 0, 1: 0}}, "nothing to send"),
        ({"regions": 2, "priority": {1: -1}}, "0 or more"),
        ({"priority": {1: 2}}, "needs regions"),
        ({"regions": 0}, "number of regions"),
    ],
)
def test_bad_regions_name_their_cause(photograph, options, message):
    with pytest.raises(lc.InputError, match=message):
        lc.encode(photograph, 2000, **options)


def test_automatic_regions_pay_on_a_cut_out(photograph, disc, psnr):
    cut_out = np.where(disc[..., None], photograph, np.uint8([250, 250, 240]))
    found, plain = (lc.decode(lc.encode(cut_out, 1500, regions=regions)).pixels for regions in ("auto", None))
    assert psnr(cut_out, found) > psnr(cut_out, plain) + 3
