import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import layercast as lc
from layercast.codec.video import GroupEncoder, VideoOptions, decode_group, find_place, groups_of
from layercast.core.clip import Clip, VideoFrame


def stream_of(clip, size, **options):
    (group,) = groups_of(clip, 16)
    return GroupEncoder(group, VideoOptions(**options), size).stream(size)


def shown(clip, size, **options):
    return decode_group(stream_of(clip, size, **options).data).frames


def test_motion_beats_stills_by_far(panning, psnrs):
    clip = panning()
    stills = [shown(Clip(clip.format, [frame]), 250)[0] for frame in clip.frames]
    assert psnrs(clip.frames, shown(clip, 2000)).mean() > psnrs(clip.frames, stills).mean() + 6


def test_a_hurried_search_loses_little(panning, psnrs):
    (group,) = groups_of(panning(), 16)
    careful, hurried = (
        decode_group(GroupEncoder(group, VideoOptions(), 2000, hurried=each).stream(2000).data).frames
        for each in (False, True)
    )
    assert 0 < abs(psnrs(group.frames, careful).mean() - psnrs(group.frames, hurried).mean()) < 1


def test_prefixes_improve_as_forecast(panning, psnrs):
    clip = panning(16)
    stream, means = stream_of(clip, 4000), []
    assert len(stream.data) == 4000
    for size in (500, 1000, 2000, 4000):
        frames = decode_group(stream.data[:size]).frames
        scores = np.array([psnrs(clip.frames, frames, plane) for plane in range(3)])
        pooled = np.average((255**2 / 10 ** (scores / 10)).mean(axis=1), weights=[4, 1, 1])
        assert 10 * np.log10(pooled / stream.distortion(size)) == pytest.approx(0, abs=1.5)
        means.append(scores[0].mean())
    assert np.diff(means).min() > 2


def test_missing_layers_blur_every_frame_alike(panning, psnrs):
    clip = replace(panning(16), frames=panning(1).frames * 16)
    data = stream_of(clip, 1000).data
    for size in (200, 500, 1000):
        assert np.ptp(psnrs(clip.frames, decode_group(data[:size]).frames)) < 0.1


def test_base_outlines_and_motion_come_first(panning):
    spans = stream_of(panning(disc=True), 3000).spans
    assert [span.label.split(",")[0] for span in spans[:3]] == ["header", "outlines", "temporal base"]
    motion = [span for span in spans if span.label.startswith("motion")]
    assert [span.label for span in motion] == [f"motion, tier {tier}" for tier in (3, 2, 1)]
    assert motion[-1].end < 1200


def test_any_prefix_past_the_header_decodes(panning):
    stream = stream_of(panning(3, 16, 24, disc=True), 260, outline="exact")
    sizes = [*range(stream.spans[1].end), *range(stream.spans[1].end, 261, 5)]
    groups = [decode_group(stream.data[:size]) for size in sizes]
    assert [group is None for group in groups] == [size < stream.spans[0].end for size in sizes]
    assert all(len(group.frames) == 3 for group in groups if group)


@pytest.mark.parametrize(("every", "kept"), [(2, [0, 2, 4, 6]), (8, [4])])
def test_a_hurried_encoder_codes_fewer_frames(panning, psnrs, every, kept):
    (group,) = groups_of(panning(7, disc=True), 16)
    data = GroupEncoder(group, VideoOptions(priority={7: 9}), None, every).stream(None).data
    assert find_place(data, whole=True) == group.place
    assert psnrs([group.frames[number] for number in kept], decode_group(data).frames).min() > 47


def test_a_scene_cut_leaves_no_ghost(panning, psnrs):
    before, after = panning(5), panning(3, scene=1)
    both = Clip(before.format, before.frames + after.frames)
    apart = shown(before, 1250) + shown(after, 750)
    assert psnrs(both.frames, shown(both, 2000)).mean() > psnrs(both.frames, apart).mean() - 1
    assert psnrs(both.frames, shown(both, 2000)).min() > psnrs(both.frames, apart).min() - 2


@pytest.mark.parametrize(
    ("count", "height", "width", "style"),
    [
        (1, 1, 1, {}),
        (2, 1, 37, {"chroma": "444"}),
        (3, 33, 7, {"chroma": "422", "scan": "top-first", "aspect": Fraction(12, 11)}),
        (7, 17, 65, {"chroma": "mono", "full_range": True}),
        (5, 21, 19, {"chroma": "420mpeg2", "bits": 10, "matrix": "bt709"}),
        (2, 16, 16, {"bits": 16}),
    ],
)
def test_any_format_comes_back(panning, psnrs, count, height, width, style):
    clip = panning(count, height, width, **style)
    group = decode_group(stream_of(clip, None).data)
    assert (group.place.format, group.place.count, group.place.is_last) == (clip.format, count, True)
    for plane in range(len(clip.format.shapes)):
        assert psnrs(clip.frames, group.frames, plane, peak=clip.format.peak).min() > 47


@pytest.mark.parametrize("values", [(0, 0), (255, 255), (0, 255)])
def test_flat_frames_and_bars_clip_and_never_wrap(panning, values):
    plane = np.tile(np.repeat(np.array(values, np.uint8), 8), (48, 4))
    frames = shown(Clip(panning(1, chroma="mono").format, [VideoFrame((plane,))] * 4), 300)
    assert max(np.abs(frame.planes[0].astype(int) - plane).max() for frame in frames) < 40


def test_priority_favours_a_moving_region(panning, psnrs):
    clip = panning(disc=True)
    plain, favoured = shown(clip, 1500), shown(clip, 1500, priority={7: 16})
    assert psnrs(clip.frames, favoured, label=7).mean() > psnrs(clip.frames, plain, label=7).mean() + 3
    for original, frame in zip(clip.frames, favoured, strict=True):
        assert (frame.regions == original.regions).mean() > 0.96


def test_outlines_can_be_exact_and_cost_little_when_they_only_shift(panning):
    clip = panning(disc=True)
    rng = np.random.default_rng(0)
    specked = [
        replace(frame, regions=np.where(rng.random((48, 64)) < 0.01, -3, frame.regions))
        for frame in clip.frames
    ]
    for original, frame in zip(
        specked, shown(replace(clip, frames=specked), 2500, outline="exact"), strict=True
    ):
        assert np.array_equal(frame.regions, original.regions)

    def outline_bytes(count):
        spans = stream_of(panning(count, disc=True), 2000, outline="exact").spans
        return sum(span.end - span.start for span in spans if span.label.startswith("outlines"))

    assert outline_bytes(8) < 2.5 * outline_bytes(1)


def test_a_region_of_priority_0_is_never_sent(panning):
    clip = panning(4, disc=True, chroma="444")
    secrets = [
        replace(frame, planes=tuple(np.where(frame.regions, 255 - plane, plane) for plane in frame.planes))
        for frame in clip.frames[1:]
    ]
    data = stream_of(clip, 1500, priority={7: 0}, outline="exact").data
    assert (
        stream_of(
            replace(clip, frames=[clip.frames[0], *secrets]), 1500, priority={7: 0}, outline="exact"
        ).data
        == data
    )
    assert all((frame.planes[0][frame.regions == 7] == 128).all() for frame in decode_group(data).frames)


@pytest.mark.parametrize("options", [{}, {"outline": "exact"}])
def test_too_small_a_size_names_the_least(panning, options):
    (group,) = groups_of(panning(4, disc=True), 16)
    encoder = GroupEncoder(group, VideoOptions(**options), 500)
    with pytest.raises(lc.BudgetError) as caught:
        encoder.stream(20)
    least = int(re.search(r"at least (\d+)", str(caught.value))[1])
    assert find_place(encoder.stream(least).data) == group.place
    with pytest.raises(lc.BudgetError):
        encoder.stream(least - 1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda frame: replace(frame, planes=frame.planes[:1]), "frame 1 has planes of"),
        (lambda frame: replace(frame, planes=tuple(plane / 2 for plane in frame.planes)), "must be unsigned"),
        (
            lambda frame: replace(frame, regions=np.zeros((5, 5))),
            r"\(48, 64\), but its regions have \(5, 5\)",
        ),
        (lambda frame: frame.planes[0], "must be a VideoFrame"),
    ],
)
def test_a_frame_that_does_not_fit_is_named(panning, change, cause):
    clip = panning(2)
    with pytest.raises(lc.InputError, match=cause):
        list(groups_of(replace(clip, frames=[clip.frames[0], change(clip.frames[1])]), 16))
