import io
import sys
import tracemalloc
from fractions import Fraction

import av
import numpy as np
import pytest

import layercast as lc

GREY_FRAME = b"FRAME\n" + bytes(range(8))


def noise(format, count=2):
    rng, dtype = np.random.default_rng(0), np.uint8 if format.bits == 8 else np.uint16
    frames = [
        tuple(rng.integers(0, format.peak + 1, shape, dtype) for shape in format.shapes) for _ in range(count)
    ]
    return lc.Clip(format, [lc.VideoFrame(planes) for planes in frames])


@pytest.mark.parametrize(
    ("style", "layout"),
    [
        ({"chroma": "420paldv", "scan": "top-first", "aspect": Fraction(128, 117)}, "yuv420p"),
        ({"chroma": "422", "full_range": True, "matrix": "bt709"}, "yuv422p"),
        ({"chroma": "444", "bits": 12}, "yuv444p12le"),
        ({"bits": 10}, "yuv420p10le"),
        ({"chroma": "mono", "bits": 16}, "gray16le"),
    ],
)
def test_what_is_written_reads_back_here_and_in_ffmpeg(tmp_path, style, layout):
    clip, path = noise(lc.ClipFormat(7, 5, Fraction(30000, 1001), **style)), tmp_path / "a clip é.Y4M"
    assert lc.write_clip(path, clip) == 2
    back = lc.read_clip(path)
    assert (back.format, back.count) == (clip.format, 2)
    with av.open(str(path)) as container:
        assert container.streams.video[0].average_rate == clip.format.frame_rate
        for ours, theirs, sent in zip(back.frames, container.decode(video=0), clip.frames, strict=True):
            assert theirs.format.name == layout
            for plane, stored, wanted in zip(ours.planes, theirs.planes, sent.planes, strict=True):
                rows = np.frombuffer(stored, wanted.dtype).reshape(stored.height, -1)
                assert np.array_equal(plane, wanted)
                assert np.array_equal(rows[:, : stored.width], wanted)


def test_tags_may_be_missing_unknown_or_on_frames(tmp_path):
    (path := tmp_path / "clip.bin").write_bytes(
        b"YUV4MPEG2 H2 XNOTE=x W2 A0:0 I?\nFRAME Ip\n" + bytes(range(6))
    )
    clip = lc.read_clip(path)
    assert clip.format == lc.ClipFormat(2, 2, Fraction(25))
    assert [plane.tolist() for plane in next(clip.frames).planes] == [[[0, 1], [2, 3]], [[4]], [[5]]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"hello", "not a Y4M clip"),
        (b"YUV4MPEG2 W4 H2", "no whole Y4M header"),
        (b"YUV4MPEG2 W4 Cmono\n", "W and H"),
        (b"YUV4MPEG2 W4 H2 F25\n", "F and A ratios"),
        (b"YUV4MPEG2 W4 H2 C411\n", "'411'"),
        (b"YUV4MPEG2 W60000 H60000\n", "over the limit"),
        (b"YUV4MPEG2 W4 H2 Cmono\n", "has no frames"),
        (b"YUV4MPEG2 W4 H2 Cmono\n" + GREY_FRAME + b"FRA", "cut off in frame 2"),
        (b"YUV4MPEG2 W4 H2 Cmono\n" + GREY_FRAME * 2 + GREY_FRAME[:-1], "cut off in frame 3; --frames 2"),
        (b"YUV4MPEG2 W3 H2 Cmono\n" + GREY_FRAME * 2, "damaged after 1 frames"),
    ],
)
def test_a_bad_file_is_refused_before_any_frame_is_read(tmp_path, data, message):
    (path := tmp_path / "bad.y4m").write_bytes(data)
    with pytest.raises(lc.InputError, match=rf"bad\.y4m.*{message}"):
        lc.read_clip(path)


def test_the_whole_frames_of_a_cut_off_file_can_be_taken(tmp_path):
    (path := tmp_path / "cut.y4m").write_bytes(b"YUV4MPEG2 W4 H2 Cmono\n" + (GREY_FRAME * 3)[:-1])
    clip = lc.read_clip(path, frames=2, frame_rate="24000/1001")
    assert (clip.count, len(list(clip.frames)), clip.format.frame_rate) == (2, 2, Fraction(24000, 1001))


def test_a_pipe_is_read_as_it_comes(monkeypatch):
    class Pipe(io.BytesIO):
        def seekable(self):
            return False

    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(Pipe(b"YUV4MPEG2 W4 H2 Cmono\n" + (GREY_FRAME * 2)[:-1]))
    )
    clip = lc.read_clip("-")
    assert (clip.count, next(clip.frames).planes[0][1, 3]) == (None, 7)
    with pytest.raises(lc.InputError, match="standard input: it is cut off in frame 2"):
        next(clip.frames)


def test_memory_does_not_grow_with_the_clip(tmp_path):
    clip = noise(lc.ClipFormat(128, 128, Fraction(25), "mono"), 1)
    lc.write_clip(tmp_path / "long.y4m", lc.Clip(clip.format, clip.frames * 300))
    tracemalloc.start()
    lc.write_clip(tmp_path / "copy.y4m", lc.read_clip(tmp_path / "long.y4m"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (tmp_path / "copy.y4m").read_bytes() == (tmp_path / "long.y4m").read_bytes()
    assert peak < 30 * 128 * 128


def test_a_failure_leaves_the_old_file(tmp_path, small_clip):
    (path := tmp_path / "out.y4m").write_bytes(b"old")
    with pytest.raises(lc.InputError, match="planes"):
        lc.write_clip(
            path, lc.Clip(small_clip.format, [small_clip.frames[0], lc.VideoFrame((np.zeros((2, 2)),))])
        )
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
