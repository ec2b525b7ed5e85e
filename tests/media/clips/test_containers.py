"""Whatever goes through PyAV."""

import sys
from dataclasses import replace
from fractions import Fraction

import av
import numpy as np
import pytest
from PIL import Image

import layercast as lc
from layercast.media.clips import cameras


def film(path, pictures, codec="libx264", layout="yuv420p", rotation=0, **options):
    with av.open(str(path), "w", options=options) as container:
        stream = container.add_stream(codec, 10)
        (stream.height, stream.width), stream.pix_fmt = pictures[0].shape[:2], layout
        if rotation:
            stream.set_display_rotation(rotation)
        for pixels in pictures:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), "rgb24")))
        container.mux(stream.encode())
    return path


def shown(clip):
    pixels = np.array([lc.to_rgb(frame, clip.format) for frame in clip.frames])
    return pixels * (255 / np.iinfo(pixels.dtype).max)


@pytest.fixture
def pictures(small_photo):
    return [small_photo[16:48, step : 48 + step] for step in range(20)]


@pytest.mark.parametrize("ending", ["mp4", "mov", "webm"])
def test_a_written_container_keeps_size_rate_and_count(tmp_path, small_clip, luma_psnrs, ending):
    format = replace(small_clip.format, frame_rate=Fraction(30000, 1001), matrix="bt709", full_range=True)
    lc.write_clip(tmp_path / f"out.{ending}", replace(small_clip, format=format))
    back = lc.read_clip(tmp_path / f"out.{ending}")
    assert replace(back.format, chroma=format.chroma) == format
    assert luma_psnrs(back.frames).min() > 35


@pytest.mark.parametrize(("ending", "most_error"), [("mkv", 0), ("mp4", 3)])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_odd_sizes_and_deep_samples_are_written(tmp_path, small_photo, ending, most_error, dtype):
    unit = np.iinfo(dtype).max // 255
    clip = lc.make_clip([small_photo[:31, :47].astype(dtype) * unit], 5)
    (frame,) = clip.frames
    lc.write_clip(tmp_path / f"out.{ending}", replace(clip, frames=[frame]))
    back = lc.read_clip(tmp_path / f"out.{ending}")
    luma = next(back.frames).planes[0] * 2.0 ** (clip.format.bits - back.format.bits)
    assert np.abs(luma - frame.planes[0]).mean() / unit <= most_error


@pytest.mark.parametrize(
    ("name", "codec", "layout"),
    [
        ("a.avi", "mjpeg", "yuvj422p"),
        ("a.avi", "rawvideo", "bgr24"),
        ("a.avi", "rawvideo", "yuyv422"),
        ("a.mkv", "libx264", "yuv420p10le"),
        ("a.ts", "libx264", "yuv444p"),
    ],
)
def test_other_layouts_keep_their_colours(tmp_path, pictures, name, codec, layout):
    clip = lc.read_clip(film(tmp_path / name, pictures, codec, layout))
    difference = shown(clip) - pictures
    assert (clip.format.frame_rate, clip.count) == (10, 20)
    assert np.abs(difference).mean() < 9
    assert np.abs(difference.mean(axis=(0, 1, 2))).max() < 2.5


def test_packets_before_the_first_key_frame_are_not_counted(tmp_path, pictures):
    with av.open(str(tmp_path / "late.mkv"), "w") as container:
        stream = container.add_stream("libx264", 10, {"x264-params": "keyint=8:scenecut=0:bframes=0"})
        stream.height, stream.width = pictures[0].shape[:2]
        frames = [av.VideoFrame.from_ndarray(np.ascontiguousarray(each), "rgb24") for each in pictures]
        container.mux([packet for frame in (*frames, None) for packet in stream.encode(frame)][3:])
    for most in None, 15:
        clip = lc.read_clip(tmp_path / "late.mkv", frames=most)
        assert clip.count == len(list(clip.frames)) == 12


def test_a_phones_turned_clip_is_upright(tmp_path, pictures, caplog):
    clip = lc.read_clip(film(tmp_path / "phone.mp4", pictures, rotation=-90))
    assert np.abs(shown(clip) - np.rot90(pictures, -1, axes=(1, 2))).mean() < 9
    assert "turned upright" in caplog.text


def test_an_animated_gif_is_a_clip(tmp_path):
    first, *rest = (Image.new("RGB", (8, 6), colour) for colour in ("red", "lime", "blue"))
    first.save(tmp_path / "a.gif", save_all=True, append_images=rest, duration=200)
    clip = lc.read_clip(tmp_path / "a.gif")
    assert (clip.format.frame_rate, shown(clip)[:, 0, 0].argmax(axis=1).tolist()) == (5, [0, 1, 2])


@pytest.mark.parametrize(
    ("name", "options"), [("a.mp4", {}), ("a.mp4", {"movflags": "faststart"}), ("a.mkv", {}), ("a.avi", {})]
)
def test_a_cut_off_container_is_refused_at_once(tmp_path, pictures, name, options):
    path = film(tmp_path / name, pictures, "mjpeg", "yuvj420p", **options)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(lc.InputError, match="cut off"):
        lc.read_clip(path)


@pytest.mark.parametrize("name", ["notes.txt", "notes.mp4"])
def test_text_is_not_a_clip(tmp_path, name):
    (tmp_path / name).write_text("Some notes on a clip.\n" * 100)
    with pytest.raises(lc.InputError, match=r"not a clip|no video"):
        lc.read_clip(tmp_path / name)


def test_a_camera_is_read_through_its_driver(monkeypatch):
    monkeypatch.setattr(cameras, "_device", lambda name: ("lavfi", f"color={name}:size=16x8:rate=15"))
    clip = lc.read_clip("camera:blue", frames=3)
    assert (clip.format.frame_rate, clip.count) == (15, None)
    assert np.abs(shown(clip) - [0, 0, 255]).max() <= 2


def test_a_missing_camera_is_named(tmp_path):
    with pytest.raises(lc.InputError, match="cannot open camera:"):
        lc.read_clip(f"camera:{tmp_path}/none?video_size=320x240")


def test_only_containers_need_the_extra(tmp_path, small_clip, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    for name in "a.y4m", "frames":
        lc.write_clip(tmp_path / name, small_clip)
        assert len(list(lc.read_clip(tmp_path / name).frames)) == 20
    with pytest.raises(lc.InputError, match=r'pip install "layercast\[video\]"'):
        lc.write_clip(tmp_path / "a.mp4", small_clip)


@pytest.mark.parametrize("ending", ["tif", "webp"])
def test_an_animation_that_ffmpeg_would_cut_short_is_refused(tmp_path, ending):
    first, *rest = (Image.new("RGB", (16, 16), (shade, 0, 0)) for shade in (0, 100, 200))
    first.save(path := tmp_path / f"pages.{ending}", save_all=True, append_images=rest)
    with pytest.raises(lc.InputError, match="save its frames in a folder"):
        lc.read_clip(path)
