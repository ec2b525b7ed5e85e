import numpy as np
import pytest

from layercast.codec.video import temporal
from layercast.codec.video.motion.field import still_field
from layercast.codec.video.temporal import Frames, lift
from layercast.codec.video.tiers import sides_of


def noise(count, shapes=((24, 40), (12, 20))):
    rng = np.random.default_rng(count)
    planes = {
        frame: [rng.normal(0, 40, shape).astype(np.float32) for shape in shapes] for frame in range(count)
    }
    return Frames(planes, [(1, 1), (2, 2)])


def lumas(frames):
    return np.array([planes[0] for planes in frames.planes.values()])


def at_rest(count):
    return {frame: still_field((24, 40), sides_of(frame, count)) for frame in range(1, count)}


@pytest.mark.parametrize("count", [2, 5, 11, 16])
def test_lifting_inverts_for_any_motion(count, random_field):
    rng, frames, tiers = np.random.default_rng(0), noise(count), range((count - 1).bit_length())
    fields = {frame: random_field(rng, (24, 40), sides_of(frame, count)) for frame in range(1, count)}
    fields |= {3: None}
    for tier in tiers:
        lift(frames, fields, tier, count, 1)
    assert np.abs(lumas(frames) - lumas(noise(count))).mean() > 5
    for tier in reversed(tiers):
        lift(frames, fields, tier, count, -1)
    for frame, planes in noise(count).planes.items():
        assert all(np.allclose(*pair, atol=1e-3) for pair in zip(planes, frames.planes[frame], strict=True))


def test_without_motion_it_is_the_five_three_wavelet():
    frames = noise(9)
    before = lumas(frames)[:, 4:-4, 4:-4]
    lift(frames, at_rest(9), 0, 9, 1)
    after = lumas(frames)[:, 4:-4, 4:-4]
    assert after[3] == pytest.approx(np.tensordot([-1 / 2, 1, -1 / 2], before[2:5], 1), abs=1e-3)
    assert after[4] == pytest.approx(np.tensordot(np.divide([-1, 2, 6, 2, -1], 8), before[2:7], 1), abs=1e-3)


@pytest.mark.parametrize("frame", [0, 4, 6, 3])
def test_gains_follow_how_far_an_error_spreads(frame):
    frames = Frames({each: [np.full((24, 40), each == frame, np.float32)] for each in range(8)}, [(1, 1)])
    for tier in (2, 1, 0):
        lift(frames, at_rest(8), tier, 8, -1)
        if tier == 2:
            temporal.trade_places(frames, 8)
    spread = np.linalg.norm(lumas(frames)[:, 12, 20])
    assert temporal.synthesis_gains(at_rest(8), 8)[frame] == pytest.approx(spread, rel=1e-4)
