import io

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

import layercast as lc
from layercast.codec import CodecOptions, StreamDecoder, describe, encode_stream
from layercast.core.stream import Piece


@pytest.mark.parametrize("ratio", [96, 24])
def test_it_beats_openjpeg_at_equal_bytes(photograph, psnr, ratio):
    file = io.BytesIO()
    Image.fromarray(photograph).save(
        file, "JPEG2000", no_jp2=True, irreversible=True, mct=1, quality_layers=[ratio]
    )
    stream = lc.encode(photograph, len(file.getvalue()))
    assert len(stream) == len(file.getvalue())
    assert psnr(photograph, lc.decode(stream).pixels) > psnr(photograph, np.asarray(Image.open(file))) + 0.5


@pytest.mark.parametrize("order", ["quality", "resolution"])
@pytest.mark.parametrize("with_regions", [False, True])
def test_prefixes_only_get_better(photograph, disc, psnr, order, with_regions):
    stream = lc.encode(photograph, 6000, regions=disc if with_regions else None, order=order)
    scores = [psnr(photograph, lc.decode(stream[:size]).pixels) for size in (24, 200, 500, 1200, 3000, 6000)]
    assert (np.diff(scores) > 0.3).all()


@pytest.mark.parametrize(
    "options", [{"regions": None}, {"split": "always"}, {"order": "resolution", "outline": "exact"}]
)
def test_a_stream_fed_byte_by_byte_decodes_as_its_prefixes_do(collage, disc, options):
    stream = lc.encode(collage[::4, ::4], 500, **{"regions": disc[::4, ::4], **options})
    decoder = StreamDecoder()
    for size in range(len(stream) + 1):
        decoder.update([Piece(0, stream[:size])])
        if size < (18 if options.get("regions", True) is None else 20):
            assert decoder.picture() is None
            with pytest.raises(lc.FormatError, match="too short"):
                lc.decode(stream[:size])
        elif size % 9 == 0:
            picture, fresh = decoder.picture(), lc.decode(stream[:size])
            assert np.array_equal(picture.pixels, fresh.pixels)
            assert np.array_equal(picture.regions, fresh.regions)


def test_the_promised_distortion_is_near_the_real_one(photograph, psnr):
    stream = encode_stream(photograph, 8000, CodecOptions())
    for size in (300, 1000, 3000, 8000):
        promised = 10 * np.log10(255**2 / stream.distortion(size))
        assert promised == pytest.approx(psnr(photograph, lc.decode(stream.data[:size]).pixels), abs=0.6)


@pytest.mark.parametrize(
    "shape", [(1, 1), (1, 97), (2, 3), (129, 255), (1658, 7), (33, 20, 2), (9, 70, 3), (31, 17, 4)]
)
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_any_size_and_depth_comes_back(shape, dtype):
    rng = np.random.default_rng(shape)
    image = rng.integers(1, np.iinfo(dtype).max, shape, dtype, endpoint=True)
    labels = rng.integers(3, size=shape[:2])
    for options in ({}, {"regions": labels, "split": "always", "order": "resolution"}):
        exact = lc.decode(lc.encode(image, lossless=True, **options)).pixels
        assert exact.dtype == dtype
        assert np.array_equal(exact, image)
    assert np.abs(lc.decode(lc.encode(image)).pixels - image.astype(float)).mean() < 1.5


def test_a_lossless_stream_is_progressive_and_smaller_than_png(photograph, psnr):
    file = io.BytesIO()
    Image.fromarray(photograph).save(file, "PNG", optimize=True)
    stream = lc.encode(photograph, lossless=True)
    assert len(stream) < len(file.getvalue())
    assert np.array_equal(lc.decode(stream).pixels, photograph)
    assert psnr(photograph, lc.decode(stream[:5000]).pixels) > 30


def test_sixteen_bits_are_coded_as_well_as_eight(photograph, psnr):
    deep = photograph.astype(np.uint16) * 257
    scores = [psnr(each, lc.decode(lc.encode(each, 3000)).pixels) for each in (photograph, deep)]
    assert scores[1] == pytest.approx(scores[0], abs=0.15)


@pytest.mark.parametrize("level", [0, 255])
def test_a_flat_picture_is_all_header(level):
    image = np.full((50, 60, 3), level, np.uint8)
    stream = lc.encode(image, 1000)
    assert len(stream) < 24
    assert np.array_equal(lc.decode(stream).pixels, image)


def test_overshoot_clips_and_never_wraps():
    bars = (np.indices((64, 64))[1] // 11 % 2 * 255).astype(np.uint8)
    assert np.abs(lc.decode(lc.encode(bars, 150, regions=None)).pixels - bars.astype(int)).max() < 128


@pytest.mark.parametrize(
    "options", [{}, {"lossless": True}, {"levels": 1}, {"regions": 3, "split": "always"}]
)
@pytest.mark.parametrize("scale", [2, 8])
def test_a_reduced_scale_shows_the_same_picture(photograph, psnr, options, scale):
    small = lc.decode(lc.encode(photograph, 20_000, **options), scale=scale)
    expected = (
        gaussian_filter(photograph, (0.4 * scale, 0.4 * scale, 0), output=float)[::scale, ::scale]
        .round()
        .astype(np.uint8)
    )
    assert small.regions.shape == expected.shape[:2]
    assert psnr(expected, small.pixels) > 24
    assert abs(small.pixels.mean() - expected.mean()) < 1.5


def test_visual_weighting_spends_less_on_the_finest_level(photograph):
    def finest_bytes(weighting):
        spans = encode_stream(photograph, 10_000, CodecOptions(order="resolution", weighting=weighting)).spans
        return sum(span.end - span.start for span in spans if span.label.startswith("level 1"))

    assert finest_bytes("visual") < 0.7 * finest_bytes("mse")


def test_levels_and_outline_levels_are_set_apart(photograph, disc):
    facts = describe(lc.encode(photograph, 3000, regions=disc, levels=2, outline_levels=5))
    assert (facts["levels"], facts["outline_levels"], facts["regions"]) == (2, 5, 2)


@pytest.mark.parametrize(
    "convert",
    [
        lambda image: image / 255,
        lambda image: image.astype(np.int64),
        lambda image: np.moveaxis(image, 2, 0),
        np.asfortranarray,
    ],
)
def test_other_forms_of_an_array_give_the_same_stream(photograph, convert):
    assert lc.encode(convert(photograph), 500) == lc.encode(photograph, 500)


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (np.full((4, 4), 300.5), {}, "what is white"),
        (np.full((4, 4), np.nan), {}, "what is white"),
        (np.zeros((9, 9, 9), np.uint8), {}, "channels"),
        ("photo.jpg", {}, "not str"),
        (np.zeros((4, 4), np.uint8), {"size": 5}, "at least 13"),
        (np.zeros((4, 4), np.uint8), {"size": 80.5}, "whole number of bytes"),
        (np.zeros((4, 4), np.uint8), {"oder": "quality"}, "did you mean 'order'"),
        (np.zeros((4, 4), np.uint8), {"split": "alway"}, "did you mean 'always'"),
        (np.zeros((4, 4), np.uint8), {"levels": 9}, "from 0 to 8"),
    ],
)
def test_bad_input_names_its_cause(image, options, message):
    with pytest.raises(lc.InputError, match=message):
        lc.encode(image, **options)


def test_a_huge_claim_is_refused_at_once():
    with pytest.raises(lc.InputError, match="65535x65535"):
        lc.decode(b"LY\x01\x00" + b"\xff" * 4 + bytes(20))


@pytest.mark.parametrize("seed", range(4))
def test_damaged_bytes_give_a_picture_or_a_format_error(collage, disc, seed):
    rng = np.random.default_rng(seed)
    labels = disc[::3, ::3] + (np.arange(107) > 50)
    stream = np.frombuffer(lc.encode(collage[::3, ::3], 900, regions=labels, split="always"), np.uint8)
    shown = 0
    for _ in range(60):
        damaged = stream.copy()
        damaged[rng.integers(12, 200, 2)] = rng.integers(256, size=2)
        try:
            shown += lc.decode(damaged.tobytes()).regions.shape == labels.shape
        except lc.FormatError:
            continue
    assert shown > 30
