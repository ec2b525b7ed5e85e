"""Folders of frames, and of masks."""

import numpy as np
import pytest
from PIL import Image

import layercast as lc

BLACK, RED, GREEN = (0, 0, 0), (200, 0, 0), (0, 200, 0)


def save(folder, pictures, ending="png"):
    folder.mkdir()
    for number, pixels in enumerate(pictures, 8):  # Not in order of name: 10 comes after 9.
        Image.fromarray(np.asarray(pixels, np.uint8)).save(folder / f"f{number}.{ending}")
    return folder


def halves(left, right):
    return np.repeat([[left] * 8 + [right] * 8], 16, axis=0)


@pytest.fixture
def frames(tmp_path):
    return save(tmp_path / "frames", [np.full((16, 16), shade) for shade in (10, 20, 30)])


def test_frames_come_in_order_of_number(frames):
    (frames / "notes.txt").write_text("not a frame")
    clip = lc.read_clip(frames, frame_rate=12)
    assert (clip.count, clip.format.frame_rate, [frame.planes[0][0, 0] for frame in clip.frames]) == (
        3,
        12,
        [10, 20, 30],
    )


@pytest.mark.parametrize(
    ("size", "message"), [((8, 16), r"f11\.png: it is 8x16.* 16x16"), (None, r"f11\.png.*cut off")]
)
def test_a_bad_frame_is_named(frames, size, message):
    if size:
        Image.new("L", size).save(frames / "f11.png")
    else:
        (frames / "f11.png").write_bytes((frames / "f8.png").read_bytes()[:45])
    with pytest.raises(lc.InputError, match=message):
        list(lc.read_clip(frames).frames)


def test_a_shorter_clip_leaves_no_frames_of_the_last(tmp_path, frames):
    (out := tmp_path / "out").mkdir()
    (out / "holiday.png").write_bytes(b"kept")
    for count in 3, 2:
        lc.write_clip(out, lc.read_clip(frames, frames=count))
    assert sorted(file.name for file in out.iterdir()) == [
        "frame-000000.png",
        "frame-000001.png",
        "holiday.png",
    ]
    assert (lc.read_image(out / "frame-000001.png") == 20).all()


@pytest.mark.parametrize(
    ("masks", "ending", "labels"),
    [
        ([(0, 255), (0, 0), (255, 255)], "png", [(0, 1), (0, 0), (1, 1)]),
        ([(0, 255), (0, 0), (255, 0)], "jpg", [(0, 1), (0, 0), (1, 0)]),
        ([(0, 255), (128, 255), (0, 128)], "png", [(0, 255), (128, 255), (0, 128)]),
        ([(BLACK, RED), (GREEN, RED), (BLACK, GREEN)], "png", [(0, 2), (1, 2), (0, 1)]),
        ([(BLACK, RED), (BLACK, BLACK), (RED, RED)], "png", [(0, 1), (0, 0), (1, 1)]),
    ],
)
def test_a_label_means_the_same_in_every_frame(tmp_path, frames, masks, ending, labels):
    folder = save(tmp_path / "masks", [halves(*pair) for pair in masks], ending)
    found = [frame.regions for frame in lc.read_clip(frames, regions=folder).frames]
    assert np.array_equal(found, [halves(*pair) for pair in labels])


def test_scale_shrinks_frames_and_masks_alike(tmp_path):
    frames = save(tmp_path / "frames", [halves(40, 100)])
    (frame,) = lc.read_clip(frames, regions=save(tmp_path / "masks", [halves(0, 255)]), scale=3).frames
    assert frame.planes[0].tolist() == [[40, 40, 60, 100, 100, 100]] * 6
    assert frame.regions.tolist() == [[0, 0, 0, 1, 1, 1]] * 6


def test_one_mask_serves_every_frame_and_is_written_back(tmp_path, frames):
    mask = save(tmp_path / "masks", [halves(0, 255)]) / "f8.png"
    lc.write_clip(tmp_path / "out.y4m", lc.read_clip(frames, regions=mask), regions_out=tmp_path / "labels")
    back = lc.read_clip(tmp_path / "out.y4m", regions=tmp_path / "labels")
    assert np.array_equal([frame.regions for frame in back.frames], [halves(0, 1)] * 3)


@pytest.mark.parametrize(
    ("masks", "message"),
    [
        ([halves(0, 1)] * 2, "2 masks, but the clip has 3 frames"),
        ([halves(0, 1)] * 4, "4 masks, but the clip has 3 frames"),
        ([halves(0, 1), halves(0, 1), halves(0, 1)[:9]], r"f10\.png is 16x9, but the frames are 16x16"),
        ([], "holds no pictures"),
    ],
)
def test_masks_that_do_not_match_are_refused_at_once(tmp_path, frames, masks, message):
    with pytest.raises(lc.InputError, match=message):
        lc.read_clip(frames, regions=save(tmp_path / "masks", masks))


def test_frames_and_regions_do_not_share_a_folder(tmp_path, small_clip):
    with pytest.raises(lc.InputError, match="would pass for frames"):
        lc.write_clip(tmp_path / "out", small_clip, regions_out=tmp_path / "out")


@pytest.mark.parametrize(
    "call",
    [
        lambda clip: lc.write_clip(clip, "out.y4m"),
        lambda clip: lc.write_clip("out.y4m", clip.frames),
        lambda clip: lc.read_clip(clip),
        lambda clip: lc.make_clip(clip, 25),
        lambda clip: lc.send_clip("clip.y4m"),
        lambda clip: lc.receive_clip(b"a capture's bytes"),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(small_clip, call):
    with pytest.raises(lc.InputError, match="must be a"):
        call(small_clip)


@pytest.mark.parametrize(("count", "message"), [(2, "has more frames"), (4, "has 3 frames")])
def test_masks_are_counted_at_the_end_of_a_clip_of_unknown_length(
    tmp_path, frames, count, message, monkeypatch
):
    monkeypatch.setattr("layercast.media.clips.containers.COUNTED_PIXELS", 0)
    lc.write_clip(tmp_path / "clip.mkv", lc.read_clip(frames))
    clip = lc.read_clip(tmp_path / "clip.mkv", regions=save(tmp_path / "masks", [halves(0, 1)] * count))
    with pytest.raises(lc.InputError, match=message):
        list(clip.frames)
