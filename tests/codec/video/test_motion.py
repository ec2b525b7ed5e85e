import numpy as np
import pytest
from scipy.ndimage import shift

from layercast.codec.video.motion.coding import decode_fields, encode_fields
from layercast.codec.video.motion.field import BOTH, FUTURE, PAST, SIDES, SIZE, still_field
from layercast.codec.video.motion.search import find_motion
from layercast.codec.video.motion.warping import new_brush, new_canvas, padded, paint, strokes_of
from layercast.codec.video.temporal import prediction


def predicted(field, *references, sample=(1, 1)):
    return prediction(references, [strokes_of(field, side) for side in range(len(references))], sample)


def uniform(shape, down, across):
    field = still_field(shape, PAST)
    field[..., 1:3] = down, across
    return field


@pytest.mark.parametrize(("down", "across"), [(0, 0), (3, -5), (-30, 2), (900, -900)])
def test_whole_pixel_motion_copies_and_repeats_the_edge(down, across):
    plane = np.random.default_rng(0).uniform(-100, 100, (37, 70))
    rows, columns = np.indices(plane.shape)
    expected = plane[(rows + down).clip(0, 36), (columns + across).clip(0, 69)]
    assert predicted(uniform(plane.shape, 4 * down, 4 * across), plane) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("sample", [(1, 1), (2, 2), (1, 2), (4, 4)])
def test_a_wave_moves_by_fractions_of_a_sample(sample):
    rows, columns = np.indices((32, 40))
    field = uniform((32 * sample[0], 40 * sample[1]), 3, -6)
    moved = predicted(field, np.sin(0.9 * rows + 0.5 * columns), sample=sample)
    expected = np.sin(0.9 * (rows + 0.75 / sample[0]) + 0.5 * (columns - 1.5 / sample[1]))
    assert moved[6:-6, 6:-6] == pytest.approx(expected[6:-6, 6:-6], abs=0.02)


def test_blocks_fade_into_each_other():
    field = still_field((16, 128), BOTH)
    field[:, :8, SIDES], field[:, 8:, SIDES] = PAST, FUTURE
    rise = ((np.arange(128) + 0.5 - 60) / 8).clip(0, 1)
    row = predicted(field, np.zeros((16, 128)), np.ones((16, 128)))[5]
    assert row == pytest.approx(3 * rise**2 - 2 * rise**3, abs=1e-5)


def test_windows_add_up_to_one_whatever_the_sizes(random_field):
    field, canvas = random_field(np.random.default_rng(1), (128, 128), BOTH), new_canvas(128, 128)
    assert len(np.unique(field[..., SIZE])) > 2
    for side in range(2):
        paint(canvas, padded(np.zeros((128, 128)))[0], strokes_of(field, side), new_brush())
    assert canvas[1, 4:124, 4:124] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("motion", [(0.25, -1.5), (11.5, 19.75)])
def test_the_search_finds_a_known_shift(scenery, motion):
    past = scenery[0][..., 1]
    frame, other = shift(past, np.negative(motion), mode="nearest"), scenery[1][..., 1]
    for side, references in enumerate(([past, other], [other, past])):
        field = find_motion(frame, references, np.ones_like(frame), 20, 1)[4:-4, 4:-4]
        assert (field[..., SIDES] == 1 << side).all()
        assert (field[..., 1 + 2 * side : 3 + 2 * side] == np.multiply(motion, 4)).all()


def test_dearer_bits_buy_fewer_blocks(panning):
    past, frame = (each.planes[0] for each in panning(3, disc=True).frames[::2])
    sizes = [
        len(encode_fields([find_motion(frame, [past], np.ones_like(frame), price, 1)], [PAST], frame.shape))
        for price in (5.0, 5000.0)
    ]
    assert sizes[0] > 2 * sizes[1]


def test_fields_come_back_and_those_cut_off_are_at_rest(random_field):
    rng, shape, sides = np.random.default_rng(2), (75, 150), [BOTH, BOTH, PAST]
    fields = [random_field(rng, shape, BOTH), None, random_field(rng, shape, PAST)]
    data = encode_fields(fields, sides, shape)
    first, cut, last = decode_fields(data, sides, shape)
    assert cut is None
    for found, field in ((first, fields[0]), (last, fields[2])):
        assert all(np.array_equal(strokes_of(found, side), strokes_of(field, side)) for side in range(2))
    again, _, rest = decode_fields(data[:-5], sides, shape)
    assert np.array_equal(again, first)
    assert np.array_equal(rest, still_field(shape, PAST))
