import numpy as np
import pytest
from skimage.metrics import peak_signal_noise_ratio

import layercast as lc
from layercast.sims.scores import decibels, squared_error


def shown(pixels):
    return lc.Picture(pixels, np.zeros(pixels.shape[:2], int))


@pytest.mark.parametrize("depth", [np.uint8, np.uint16])
@pytest.mark.parametrize("shape", [(9, 7), (9, 7, 3)])
def test_psnr_agrees_with_scikit_image(shape, depth):
    first, second = np.random.default_rng(0).integers(0, np.iinfo(depth).max, (2, *shape), depth)
    assert decibels(squared_error(first, shown(second))) == pytest.approx(
        peak_signal_noise_ratio(first, second)
    )


def test_hidden_colours_do_not_count_but_wrong_transparency_does():
    hidden_red, hidden_black, black = np.array(
        [[[[255, 0, 0, 0]]], [[[0, 0, 0, 0]]], [[[0, 0, 0, 255]]]], np.uint8
    )
    assert squared_error(hidden_red, shown(hidden_black)) == 0
    assert squared_error(hidden_red, shown(black)) == 128**2
