from dataclasses import replace
from fractions import Fraction
from io import BytesIO, StringIO

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import layercast as lc
from layercast.codec.video import cut_clip, decode_clip, decode_group, describe_clip, encode_clip
from layercast.codec.video.files import GROUP_PREAMBLE
from layercast.codec.video.numbers import read_number
from layercast.codec.video.parts import take_apart

BITRATE = 60_000


@pytest.fixture(scope="module")
def clip(panning):
    return panning(19, disc=True)


@pytest.fixture(scope="module")
def coded(clip):
    return b"".join(encode_clip(clip, BITRATE, gop=8, priority={7: 4}))


def decoded(data, **options):
    return list(decode_clip(data, **options).frames)


def cut(data, **options):
    return b"".join(cut_clip(data, **options))


def first_record(data):
    file = BytesIO(data[4:])
    return file.read(read_number(file))


def test_the_bit_rate_caps_the_whole_file_and_is_used(clip, coded, psnrs):
    assert BITRATE * 19 / 25 / 8 - 3 <= len(coded) <= BITRATE * 19 / 25 / 8
    assert psnrs(clip.frames, decoded(coded)).min() > 26
    facts = describe_clip(BytesIO(coded))
    assert (facts["bytes"], facts["frames"], facts["groups"], facts["frame_rate"]) == (
        len(coded),
        19,
        3,
        "25",
    )


def test_frames_stream_through(clip):
    read = []
    frames = (read.append(frame) or frame for frame in clip.frames)
    pieces = encode_clip(replace(clip, frames=frames), BITRATE, gop=4)
    head = next(pieces) + next(pieces)
    assert len(read) == 4
    file = BytesIO(head + b"".join(pieces))
    next(iter(decode_clip(file).frames))
    assert file.tell() == len(head)


def test_a_lower_bit_rate_is_cut_from_a_higher(clip, coded, psnrs):
    lower = cut(coded, bitrate=BITRATE / 2)
    assert len(lower) <= len(coded) / 2 + 1
    direct = b"".join(encode_clip(clip, BITRATE / 2, gop=8, priority={7: 4}))
    assert psnrs(clip.frames, decoded(lower)).mean() > psnrs(clip.frames, decoded(direct)).mean() - 1
    assert psnrs(decoded(lower), decoded(coded, bitrate=BITRATE / 2)).min() > 100


@pytest.mark.parametrize("count", [17, None, 9, 33])
def test_a_short_last_group_is_saved_for_if_it_is_foreseen(panning, psnrs, count):
    clip = replace(panning(17), count=count)
    data = b"".join(encode_clip(clip, 40_000))
    assert 8 * len(data) <= 40_000 * 17 / 25
    *others, last = psnrs(clip.frames, decoded(data))
    assert (last > np.mean(others) - 7) == (count == 17)


@pytest.mark.parametrize(("scale", "every"), [(2, 1), (1, 2), (4, 2), (8, 1)])
def test_resolution_and_frame_rate_are_cut_by_leaving_bytes_out(clip, psnrs, scale, every):
    whole = b"".join(encode_clip(clip, gop=8))
    smaller = cut(whole, scale=scale, every=every)
    assert len(smaller) < 0.75 * len(whole)
    result = decode_clip(BytesIO(smaller))
    assert (result.format.width, result.format.frame_rate) == (64 // scale, Fraction(25, every))
    frames = list(result.frames)
    assert psnrs(decoded(whole, scale=scale, every=every), frames).min() > 100
    likenesses = []
    for original, frame in zip(clip.frames[::every], frames, strict=True):
        assert frame.planes[0].mean() == pytest.approx(original.planes[0].mean(), abs=8)
        smoothed = gaussian_filter(original.planes[0].astype(float), scale / 3, mode="mirror")
        likenesses.append(np.corrcoef(frame.planes[0].flat, smoothed[::scale, ::scale].flat)[0, 1])
        assert (frame.regions == original.regions[::scale, ::scale]).mean() > 0.9
    assert np.mean(likenesses) > 0.9
    assert min(likenesses) > 0.75  # At an eighth of the size, a block of motion is one sample.
    kept, rest = (take_apart(GROUP_PREAMBLE + first_record(each)).coefficients for each in (smaller, whole))
    unread = iter(rest)
    assert all(byte in unread for byte in kept)


def test_the_base_alone_is_each_groups_middle_frame(clip, coded, psnrs):
    middles = [clip.frames[number] for number in (4, 12, 18)]
    frames = decoded(cut(coded, every=8))
    assert psnrs(middles, frames).min() > psnrs(clip.frames[::8], frames).max() + 5
    assert all(
        (one.regions == other.regions).mean() > 0.96 for one, other in zip(middles, frames, strict=True)
    )


def test_cuts_can_be_cut_again(coded):
    assert (
        cut(cut(coded, scale=2), every=2) == cut(cut(coded, every=2), scale=2) == cut(coded, scale=2, every=2)
    )


def test_a_stream_that_is_cut_off_gives_what_it_has(coded, caplog):
    assert len(decoded(coded[: len(coded) // 2])) == 16
    assert "cut off: it ends after 16 frames" in caplog.text
    with pytest.raises(lc.FormatError, match="too short"):
        decoded(coded[:12])


def test_a_second_clip_in_the_file_is_not_dropped_in_silence(coded, caplog):
    assert len(decoded(coded)) == 19
    assert not caplog.text
    assert len(decoded(coded + coded)) == 19
    assert "the bytes that follow it are not read" in caplog.text


@pytest.mark.parametrize("wrong", ["clip.lyc", StringIO("LY")])
def test_what_is_no_stream_or_clip_is_named(wrong):
    with pytest.raises(lc.InputError, match=r"must be bytes, .* or a file opened with 'rb'"):
        decode_clip(wrong)
    with pytest.raises(lc.InputError, match="must be a Clip"):
        list(encode_clip(wrong))


def test_numpy_integers_serve_as_sizes_and_options(panning):
    plain, typed = panning(2, 16, 24), panning(2, np.uint8(16), np.uint8(24))
    assert list(encode_clip(typed, gop=np.uint8(2), levels=np.int8(8))) == list(
        encode_clip(plain, gop=2, levels=8)
    )


def test_a_download_that_ends_in_zeros_is_cut_off(coded, caplog):
    assert len(decoded(coded[: len(coded) // 2].ljust(len(coded), b"\0"))) == 16
    assert "cut off: it ends after 16 frames" in caplog.text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bitrate": 0}, "above zero"),
        ({"bitrate": 200}, "bit rate is too low.*at least"),
        ({"gop": 65}, "gop must be"),
        ({"gopp": 2}, "did you mean 'gop'"),
        ({"priority": {3: 2}, "bitrate": 9000}, "no frame has that label"),
    ],
)
def test_bad_options_name_the_cause(panning, options, cause):
    with pytest.raises(lc.InputError, match=cause):
        list(encode_clip(panning(4, disc=True), **options))


@pytest.mark.parametrize(
    ("options", "cause"), [({"every": 3}, "divides the clip's gop of 8"), ({"scale": 16}, "at most 8")]
)
def test_impossible_cuts_are_refused(coded, options, cause):
    with pytest.raises(lc.InputError, match=cause):
        cut(coded, **options)


def test_a_header_that_claims_a_huge_group_is_refused():
    with pytest.raises(lc.InputError, match="group of 64 frames of 8192x8192 is over the limit"):
        decode_group(bytes.fromhex("4c590102 00 8040 8040 19 01 00 00 40 00 40"))
