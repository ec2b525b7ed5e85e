from io import BytesIO

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import layercast as lc
from layercast.codec import StreamDecoder, describe
from layercast.codec.vectors.blocks import block_sum
from layercast.codec.video import describe_clip
from layercast.core.stream import Piece

SCALES = st.sampled_from([1, 1, 2, 8])


def test_bounds_are_checked_in_kernels_and_in_vector_code():
    cells = np.zeros(16, np.uint32)
    for read in (lambda cells, at: cells[at + 15], lambda cells, at: block_sum(cells, at, 4, 1)):
        kernel = numba.njit(read)
        assert kernel(cells, 0) == 0
        with pytest.raises(IndexError):
            kernel(cells, 1)


def attempt(call, *arguments, **options):
    """The result, or None after a refusal in one line."""
    try:
        return call(*arguments, **options)
    except lc.InputError as error:
        assert "\n" not in str(error)
        return None


@pytest.mark.parametrize("pattern", ["picture-*.lyc", "picture-[tsm]*.lyc", "picture-*[jw]*.lyc"])
@given(st.data(), SCALES)
def test_a_damaged_picture_is_shown_or_refused(samples, damaged, pattern, data, scale):
    stream = data.draw(damaged(data.draw(samples(pattern)), spared=3))
    picture, facts = attempt(lc.decode, stream, scale=scale), attempt(describe, stream)
    if picture and facts:
        assert (
            picture.pixels.shape[:2]
            == picture.regions.shape
            == (-(-facts["height"] // scale), -(-facts["width"] // scale))
        )


@given(st.data(), st.lists(st.tuples(st.integers(0, 900), st.integers(0, 400)), max_size=4))
def test_a_damaged_picture_may_come_in_pieces(samples, damaged, data, places):
    stream, decoder, pieces = (
        data.draw(damaged(data.draw(samples("picture-*.lyc")), spared=3)),
        StreamDecoder(),
        [],
    )

    def follow():
        for offset, size in [(0, 40), *places, (0, len(stream))]:
            pieces.append(Piece(offset, stream[offset : offset + size]))
            decoder.update(piece for piece in pieces if piece.data)
            picture = decoder.picture()
            assert picture is None or picture.pixels.shape[:2] == picture.regions.shape

    attempt(follow)


@given(st.data())
def test_a_damaged_outline_is_drawn_or_refused(samples, damaged, data):
    stream = data.draw(damaged(data.draw(samples("outlines.lyc")), spared=data.draw(st.sampled_from([4, 8]))))
    labels = attempt(lc.decode_regions, stream)
    assert labels is None or labels.shape == (int.from_bytes(stream[6:8]), int.from_bytes(stream[4:6]))


@given(st.data(), SCALES, st.sampled_from([1, 2]))
def test_a_damaged_clip_is_played_and_cut_or_refused(samples, damaged, data, scale, every):
    stream = data.draw(damaged(data.draw(samples("clip-*.lyc")), spared=4))

    def play(stream, **options):
        clip = lc.decode_clip(BytesIO(stream), **options)
        assert all(
            tuple(plane.shape for plane in frame.planes) == clip.format.shapes for frame in clip.frames
        )

    attempt(describe_clip, BytesIO(stream))
    attempt(play, stream, scale=scale, every=every)
    attempt(lambda: play(b"".join(lc.cut_clip(BytesIO(stream), 40_000, scale=scale, every=every))))
