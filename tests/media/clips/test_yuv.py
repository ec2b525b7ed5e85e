from fractions import Fraction

import numpy as np
import pytest

import layercast as lc
from layercast.media.clips.yuv import from_rgb

BARS = np.array([[[255, 255, 255], [255, 0, 0], [0, 255, 0], [0, 0, 255], [0, 0, 0]]], np.uint8)


@pytest.mark.parametrize(
    ("style", "samples"),
    [  # The colour bars of ITU-R BT.601 and BT.709, and of JFIF.
        ({}, [[235, 81, 145, 41, 16], [128, 90, 54, 240, 128], [128, 240, 34, 110, 128]]),
        ({"matrix": "bt709"}, [[235, 63, 173, 32, 16], [128, 102, 42, 240, 128], [128, 240, 26, 118, 128]]),
        ({"full_range": True}, [[255, 76, 150, 29, 0], [128, 85, 44, 255, 128], [128, 255, 21, 107, 128]]),
        (
            {"matrix": "bt709", "bits": 10},
            [[940, 250, 691, 127, 64], [512, 409, 167, 960, 512], [512, 960, 105, 471, 512]],
        ),
    ],
)
def test_colour_bars_have_their_standard_samples(style, samples):
    format = lc.ClipFormat(5, 1, Fraction(1), "444", **style)
    frame = from_rgb(BARS, format)
    assert [plane[0].tolist() for plane in frame.planes] == samples
    back = lc.to_rgb(frame, format)
    assert np.abs(back / np.iinfo(back.dtype).max * 255 - BARS).max() <= 1.01


def test_a_smooth_picture_of_odd_size_comes_back_unshifted():
    rows, columns = np.indices((9, 11))
    pixels = np.dstack([20 * rows, 20 * columns, 200 - 15 * columns]).astype(np.uint8)
    clip = lc.make_clip([pixels], 25)
    assert np.abs(lc.to_rgb(next(clip.frames), clip.format) - pixels.astype(int))[1:-2, 1:-2].max() <= 2


@pytest.mark.parametrize(("chroma", "centre"), [("420jpeg", 4.5), ("420mpeg2", 4)])
def test_colour_is_drawn_where_the_format_sites_it(chroma, centre):
    format, flat = lc.ClipFormat(10, 2, Fraction(1), chroma), np.full((1, 5), 128, np.uint8)
    frame = lc.VideoFrame((np.full((2, 10), 16, np.uint8), flat, flat + np.uint8([0, 0, 100, 0, 0])))
    assert np.average(np.arange(10), weights=lc.to_rgb(frame, format)[0, :, 0]) == pytest.approx(
        centre, abs=0.02
    )


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_grey_is_kept_exactly(dtype):
    pixels = np.linspace(0, np.iinfo(dtype).max, 256).astype(dtype).reshape(16, 16)
    clip = lc.make_clip(iter([pixels]), 29.97)
    assert (clip.format.chroma, clip.format.frame_rate, clip.count) == ("mono", Fraction(2997, 100), None)
    assert np.array_equal(lc.to_rgb(next(clip.frames), clip.format), pixels)


@pytest.mark.parametrize(
    ("pictures", "rate", "message"),
    [
        ([], 25, "no frames"),
        (BARS, 25, "is one picture"),
        ([BARS / 255], 25, "uint8 or uint16"),
        ([BARS, BARS[:, :4]], 25, "4x1, but the first is 5x1"),
        ([BARS], "fast", "a frame rate is a number"),
        ([BARS], 0, "above zero"),
    ],
)
def test_bad_pictures_are_refused(pictures, rate, message):
    with pytest.raises(lc.InputError, match=message):
        list(lc.make_clip(pictures, rate).frames)


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        ([], "no frames"),
        ([np.zeros((2, 2), np.uint8)], "must be a VideoFrame"),
        ([lc.VideoFrame((np.full((2, 2), 0.5),))], "unsigned"),
        ([lc.VideoFrame((np.full((2, 2), 256, np.uint16),))], "fit 8 bits"),
    ],
)
def test_frames_that_are_spent_or_do_not_fit_replace_no_file(tmp_path, frames, message):
    format, path = lc.ClipFormat(2, 2, 25, "mono"), tmp_path / "out.y4m"
    path.write_text("earlier")
    with pytest.raises(lc.InputError, match=message):
        lc.write_clip(path, lc.Clip(format, frames))
    assert path.read_text() == "earlier"
    for frame in frames:
        with pytest.raises(lc.InputError, match=message):
            lc.to_rgb(frame, format)
