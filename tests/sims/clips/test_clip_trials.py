import pickle

import numpy as np
import pytest

import layercast as lc
from layercast.channel import parse_channel
from layercast.codec.video import groups_of
from layercast.sims.clips import x264
from layercast.sims.clips.footage import Footage
from layercast.sims.subject import Setup
from layercast.sims.trials import survivors

BITRATE = 30_000
LEFT = np.broadcast_to(np.arange(48) < 20, (20, 32, 48)).astype(np.uint8)


def experiment_of(clip, codec):
    footage = pickle.loads(pickle.dumps(Footage.of("pan", clip)))
    coding = {"codec": codec, "regions": False, "bitrate": BITRATE, "gop": 8}
    return footage.open().experiment(Setup({"expect": "loss:0.1"}, coding, LEFT))


@pytest.fixture(scope="module")
def native(small_clip):
    return experiment_of(small_clip, "native")


@pytest.fixture(scope="module")
def baseline(small_clip):
    return experiment_of(small_clip, "x264")


def trial(experiment, channel, seed=0):
    return experiment.trial(parse_channel(channel), np.random.default_rng(seed), True)


def test_scores_are_those_of_what_a_receiver_shows(native, small_clip, luma_psnrs):
    heard = survivors(
        list(lc.send_clip(small_clip, BITRATE, gop=8)), parse_channel("loss:0.33"), np.random.default_rng(1)
    )
    shown, measures = list(lc.receive_clip(iter(heard)).frames), trial(native, "loss:0.33", 1)
    errors = (
        np.array(
            [a.planes[0] - b.planes[0].astype(float) for a, b in zip(shown, small_clip.frames, strict=True)]
        )
        ** 2
    )
    assert 0 < measures["concealed"] < 1
    assert [measures[f"frame_psnr/{number}"] for number in range(20)] == pytest.approx(luma_psnrs(shown))
    assert measures["mean_psnr"] == pytest.approx(luma_psnrs(shown).mean())
    assert measures["error"] == pytest.approx(errors.mean())
    assert measures["region_error/1"] == pytest.approx(errors[LEFT == 1].mean())


def test_nothing_at_all_is_scored_as_grey(native, small_clip):
    measures = trial(native, "loss:1")
    grey = np.mean([(frame.planes[0] - 128.0) ** 2 for frame in small_clip.frames])
    assert (measures["outage"], measures["concealed"], measures["error"]) == (1, 1, pytest.approx(grey))


def test_the_first_picture_comes_with_the_first_group(native):
    assert 0.4 < trial(native, "clean")["first_picture_seconds"] <= 0.8


def test_x264_has_the_same_packets_and_equal_protection(native, baseline):
    assert list(map(len, baseline.packets)) == list(map(len, native.packets))
    facts = baseline.facts()
    assert facts["plan"]["scheme"] == "equal"
    assert sum(facts["bytes"].values()) == sum(map(len, baseline.packets))
    assert facts["bytes"]["other"] < 0.05 * facts["bytes"]["picture"]
    assert trial(baseline, "clean")["mean_psnr"] > 35 > trial(baseline, "loss:0.35")["mean_psnr"]


def test_a_prefix_of_x264_shows_what_its_curve_says(small_clip):
    group = next(groups_of(small_clip, 8))
    stream, reader = x264.Encoder(group).stream(2000), x264.Reader([group.place])
    assert 1900 < len(stream.data) <= 2000
    assert b"x264" not in stream.data
    for length in int(stream.lengths[4]), len(stream.data):
        pairs = zip(reader.decode(stream.data[:length]).frames, group.frames, strict=True)
        error = np.mean([(one.planes[0] - other.planes[0].astype(float)) ** 2 for one, other in pairs])
        assert error == pytest.approx(stream.distortion(length), rel=1e-3)
    assert all(reader.decode(stream.data[:length]) for length in range(len(stream.data) // 2, 1900, 97))
