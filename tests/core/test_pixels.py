import numpy as np
import pytest
from PIL import Image

import layercast as lc
from layercast.core.pixels import as_pixels


def test_a_boolean_picture_is_black_and_white():
    assert as_pixels([[True, False]]).tolist() == [[[255], [0]]]


def test_a_view_in_the_other_byte_order_keeps_its_values():
    values = np.arange(0, 60_000, 2500).reshape(4, 6)
    pixels = as_pixels(values.astype(">u2")[::-1, ::2])
    assert pixels.dtype == np.uint16
    assert pixels.flags.c_contiguous
    assert np.array_equal(pixels[..., 0], values[::-1, ::2])


@pytest.mark.parametrize("mode", ["P", "CMYK", "YCbCr", "HSV"])
def test_a_pillow_image_gives_its_colours_whatever_its_mode(mode):
    pixels = as_pixels(Image.new("RGB", (3, 2), (204, 51, 0)).convert(mode))
    assert pixels.shape == (2, 3, 3)
    assert pixels[0, 0].tolist() == pytest.approx([204, 51, 0], abs=3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"image": [[1, 2], [3]]}, "rows of one length"),
        ({"regions": [[1, 2], [3]]}, "label array, not this list"),
        ({"regions": {1: 16}}, "label array, not this dict"),
        ({"lossless": "no"}, "True or False"),
    ],
)
def test_what_is_no_picture_or_option_is_named(arguments, cause):
    with pytest.raises(lc.InputError, match=cause):
        lc.encode(**{"image": np.zeros((2, 2), np.uint8)} | arguments)
