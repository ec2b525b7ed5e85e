"""The product against a decoder written from docs/video-format.md."""

import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter, shift

import layercast as lc
from layercast.codec.video import Place, decode_group, find_place
from layercast.core.clip import Clip, ClipFormat, VideoFrame

from .clips.decoder import Group
from .clips.header import Header, groups_in

PAGE = Path(__file__).parents[3] / "docs" / "video-format.md"


def coded(count, height, width, size, style, cut_at=None, **options):
    """Two squares cross a drifting texture, and are regions if there are priorities."""
    format, random = ClipFormat(width, height, Fraction(count), **style), np.random.default_rng(0)
    textures = gaussian_filter(random.normal(0.5, 0.8, (3, height, width)), (0, 1.5, 1.5))
    frames = []
    for time in range(count):
        labels = np.zeros((height, width), int)
        labels[3:15, 4 + 3 * time : 16 + 3 * time], labels[-9 - time : -1 - time, -12:-3] = 7, 9
        labels[1, time] = 7 * (time % 3 == 0)
        view = shift(textures[0], (0.7 * time, -1.3 * time), mode="mirror")
        view = np.where(labels, np.roll(textures[1], 3 * time, axis=1), view)
        view = textures[2] / 8 + 0.4 if time == cut_at else view
        samples = (view.clip(0, 1) * format.peak).astype(np.uint16)
        planes = [samples[:: 2**y, :: 2**x] // n for n, (y, x) in enumerate(format.halvings, 1)]
        frames.append(VideoFrame(tuple(planes), labels if "priority" in options else None))
    return b"".join(lc.encode_clip(Clip(format, frames, count), 8 * size, **options))


def assert_same(data):
    ours, theirs = Group(data), decode_group(data).frames
    for number, plane in enumerate(ours.planes):
        errors = np.abs(plane - [frame.planes[number] for frame in theirs])
        assert errors.max() <= 1
        assert errors.mean() < 0.01  # Rounding moves few samples. A wrong constant moves many.
    if ours.labels is None:
        assert all(frame.regions is None for frame in theirs)
    else:
        np.testing.assert_array_equal(ours.labels, [frame.regions for frame in theirs])
    return ours


def cut(clip, **options):
    (group,) = groups_in(b"".join(lc.cut_clip(clip, **options)))
    return group


@pytest.fixture(scope="module")
def moving():
    return coded(9, 26, 73, 1200, {}, cut_at=5, levels=5)


@pytest.fixture(scope="module")
def with_regions():
    return coded(5, 22, 33, 500, {"chroma": "444"}, priority={7: 6, 9: 0}, outline="exact")


def test_motion_of_every_kind(moving):
    fields = assert_same(cut(moving)).fields
    blocks = [block for field in fields.values() for block in field.items()]
    assert {motion.sides for _, motion in blocks} == {1, 2, 3}
    assert {size for (_, _, size), _ in blocks} >= {0, 1, 2}
    assert fields[5] == {}


@pytest.mark.parametrize(("scale", "every"), [(2, 2), (32, 1)])
def test_cut_streams(moving, scale, every):
    shown = assert_same(cut(moving, scale=scale, every=every)).planes[0]
    assert shown.shape == (-(-9 // every), -(-26 // scale), -(-73 // scale))


def test_regions(with_regions):
    regions = assert_same(cut(with_regions)).regions
    assert regions.codes.tolist() == [1, 1 + round(4 * np.log2(6)), 0]
    assert regions.shifts > 0
    assert not np.array_equal(regions.coarse, regions.maps)
    assert_same(cut(with_regions, scale=4, every=8))


def test_prefixes_that_end_in_each_section(with_regions):
    data = cut(with_regions, scale=4)
    header = Header(data)
    sections = header.coarse, header.motion[-1], header.exact
    middles = [data.index(section, header.size) + len(section) // 2 for section in sections]
    groups = [assert_same(data[:size]) for size in (header.size + 2, *middles, len(data) - 9)]
    assert [len(group.regions.labels) for group in groups] == [1, 3, 3, 3, 3]


def test_every_field_of_the_header():
    style = {"chroma": "422", "bits": 10, "full_range": True, "matrix": "bt2020", "scan": "top-first"}
    clip = coded(4, 16, 19, 250, style | {"aspect": Fraction(12, 11)}, gop=3)
    first, last = (assert_same(group).header for group in groups_in(clip))
    assert (last.chroma, last.bits, last.full_range, last.matrix, last.scan) == ("422", 10, 1, 2, 1)
    assert (last.rate, last.aspect, last.gop, last.total, last.id) == (4, Fraction(12, 11), 3, 4, first.id)
    assert [(each.first, each.count, each.is_last) for each in (first, last)] == [(0, 3, False), (3, 1, True)]


def test_the_worked_example():
    data = bytes.fromhex(re.search(r"^    (4c 59 .*)", PAGE.read_text(encoding="utf-8"), re.MULTILINE)[1])
    format = ClipFormat(176, 144, Fraction(30000, 1001))
    assert find_place(data) == Place(format, 0x1234, gop=16, first=32, count=1, total=64)
    assert (Header(data).size, Header(data).levels) == (len(data), 4)
