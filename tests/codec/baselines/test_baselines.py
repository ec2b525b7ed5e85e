import io
from math import log2

import numpy as np
import pytest
from PIL import Image

import layercast as lc
from layercast.codec import CodecOptions, StreamDecoder, StreamEncoder, describe
from layercast.codec.baselines.ladder import highest_fitting
from layercast.core.stream import Piece

PILLOWS = {
    "jpeg": [{"format": "JPEG", "quality": quality, "progressive": True} for quality in (20, 45)],
    "webp": [{"format": "WEBP", "quality": quality} for quality in (10, 50)],
    "avif": [{"format": "AVIF", "quality": quality} for quality in (30, 50)],
    "openjpeg": [
        {"format": "JPEG2000", "no_jp2": True, "irreversible": True, "mct": 1, "quality_layers": [ratio]}
        for ratio in (30, 12)
    ],
}
CODECS = list(PILLOWS)
RUNG = 0.4
"""Decibels from one of AV1's quantisers to the next, in so small a picture."""


@pytest.fixture(scope="module")
def encoders(small_photo):
    return {codec: StreamEncoder(small_photo, CodecOptions(codec=codec)) for codec in CODECS}


@pytest.mark.parametrize("codec", CODECS)
def test_it_fills_the_size_and_does_as_well_as_pillow_alone(encoders, small_photo, psnr, codec):
    for settings in PILLOWS[codec]:
        Image.fromarray(small_photo).save(file := io.BytesIO(), **settings)
        data = encoders[codec].stream(size := file.tell() + 16).data
        assert 0.9 * size < len(data) <= size
        assert (
            psnr(small_photo, lc.decode(data).pixels) > psnr(small_photo, np.array(Image.open(file))) - RUNG
        )


@pytest.mark.parametrize("codec", ["jpeg", "openjpeg"])
def test_the_curve_foretells_what_prefixes_show(encoders, small_photo, psnr, codec):
    stream = encoders[codec].stream(4000)
    lengths = np.linspace(800, len(stream.data), 12).astype(int)
    shown = np.array([psnr(small_photo, lc.decode(stream.data[:length]).pixels) for length in lengths])
    misses = 10 * np.log10(255**2 / stream.distortion(lengths)) - shown
    assert shown[-1] > shown[0] + 5
    assert abs(misses[-1]) < 0.01
    assert abs(misses.mean()) < 0.15


@pytest.mark.parametrize("codec", ["webp", "avif"])
def test_a_file_that_must_be_whole_promises_nothing_sooner(encoders, small_photo, codec):
    stream = encoders[codec].stream(2000)
    assert stream.distortion(len(stream.data) - 1) == pytest.approx(np.mean((small_photo - 128.0) ** 2))
    with pytest.raises(lc.FormatError, match="too short"):
        lc.decode(stream.data[:-1])


def test_a_jpeg_cut_at_any_byte_past_its_headers_shows(encoders):
    stream = encoders["jpeg"].stream(900)
    for length in range(stream.spans[1].end, len(stream.data)):
        assert lc.decode(stream.data[:length]).pixels.shape == (96, 128, 3)


@pytest.mark.parametrize("codec", ["jpeg", "webp", "avif"])
def test_below_its_lowest_quality_a_picture_is_shrunk_until_none_fits(encoders, small_photo, psnr, codec):
    with pytest.raises(lc.BudgetError, match=r"needs at least \d+") as refusal:
        encoders[codec].stream(30)
    least = int(str(refusal.value).split()[-1])
    data = encoders[codec].stream(least + 100).data
    assert len(data) <= least + 100
    assert psnr(small_photo, lc.decode(data).pixels) > 14


def test_a_stream_does_not_depend_on_those_made_before(encoders, small_photo):
    for size in 700, 5000:
        encoders["webp"].stream(size)
    assert encoders["webp"].stream(1500).data == lc.encode(small_photo, 1500, codec="webp")


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("shape", [(1, 1, 3), (1, 97), (9, 7, 2), (13, 18, 4)])
def test_any_shape_comes_back_or_is_refused(codec, shape):
    image = np.full(shape, 200, np.uint8)
    if codec == "jpeg" and shape[2:] in ((2,), (4,)):
        with pytest.raises(lc.InputError, match="no transparency"):
            lc.encode(image, codec=codec)
    else:
        pixels = lc.decode(lc.encode(image, codec=codec)).pixels
        assert pixels.shape == shape
        assert np.abs(pixels - 200.0).max() <= 2


def test_noise_fits_pillows_buffer():
    noise = np.random.default_rng(0).integers(0, 256, (200, 200, 3), np.uint8)
    assert len(lc.encode(noise, codec="jpeg")) > 2 * 200 * 200


@pytest.mark.parametrize("codec", CODECS)
def test_what_a_baseline_cannot_honour_is_refused(small_photo, codec):
    with pytest.raises(lc.InputError, match=f"the {codec} codec has no option regions: .* native"):
        lc.encode(small_photo, codec=codec, regions=small_photo[..., 0] > 99)
    with pytest.raises(lc.InputError, match="16"):
        lc.encode(small_photo.astype(np.uint16), codec=codec)


@pytest.mark.parametrize("codec", ["jpeg", "webp", "avif"])
def test_damage_gives_a_picture_or_an_error_of_ours(encoders, codec):
    data, rng = encoders[codec].stream(900).data, np.random.default_rng(1)
    for place in rng.integers(9, 400, 40):
        decoder = StreamDecoder()
        decoder.update([Piece(0, data[:place] + rng.bytes(2) + data[place + 2 :])])
        assert (picture := decoder.picture()) is None or picture.pixels.shape == (96, 128, 3)
    with pytest.raises(lc.InputError, match="over the limit"):
        lc.decode(data[:4] + b"\xff" * 4 + data[8:])
    with pytest.raises(lc.FormatError):  # The file within is larger than the stream says.
        lc.decode(data[:4] + bytes([0, 8, 0, 8]) + data[8:])
    assert describe(data)["codec"] == codec


@pytest.mark.parametrize("room", [10, 100, 777, 5000, 10**6])
def test_the_search_finds_the_highest_rung_in_few_probes(room):
    rungs, probes = range(-200, 60), []

    def size(rung):
        return 1000 * 2 ** (rung / (12 if rung > 0 else 30)) + 50

    found = highest_fitting(rungs, lambda rung: probes.append(rung) or log2(size(rung) / room))
    assert found == max((rung for rung in rungs if size(rung) <= room), default=None)
    assert len(probes) <= 7


@pytest.mark.parametrize("codec", ["webp", "avif", "openjpeg"])
def test_colours_under_full_transparency_are_not_sent(small_photo, codec):
    cut_out = np.dstack([small_photo[:24, :24], 255 * np.tri(24, dtype=np.uint8)])
    blanked = cut_out * (cut_out[..., 3:] > 0)
    assert lc.encode(cut_out, codec=codec) == lc.encode(blanked, codec=codec)
