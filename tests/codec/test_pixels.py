import numpy as np

from layercast.codec.pixels import as_pixels


def test_a_boolean_picture_is_black_and_white():
    assert as_pixels([[True, False]]).tolist() == [[[255], [0]]]


def test_a_view_in_the_other_byte_order_keeps_its_values():
    values = np.arange(0, 60_000, 2500).reshape(4, 6)
    pixels = as_pixels(values.astype(">u2")[::-1, ::2])
    assert pixels.dtype == np.uint16
    assert pixels.flags.c_contiguous
    assert np.array_equal(pixels[..., 0], values[::-1, ::2])
