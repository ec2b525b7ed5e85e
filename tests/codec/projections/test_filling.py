import io

import numpy as np
import pytest
from PIL import Image

import layercast as lc


def through_openjpeg(image, ratio):
    file = io.BytesIO()
    Image.fromarray(image).save(file, "JPEG2000", irreversible=True, mct=1, quality_layers=[ratio])
    return np.asarray(Image.open(file))


def test_another_coder_gains_from_the_filling_and_from_its_rounds(photograph, letters, psnr):
    picture = photograph[::2, ::2]
    flat = np.where(letters[..., None], picture.mean(axis=(0, 1)).astype(np.uint8), picture)
    filled = (lc.fill(picture, hide=letters, rounds=rounds) for rounds in (0, 10))
    with_mean, smooth, projected = (
        np.mean([psnr(picture, through_openjpeg(each, ratio), ~letters) for ratio in range(8, 16)])
        for each in (flat, *filled)
    )
    assert projected > smooth > with_mean + 1


@pytest.mark.parametrize(
    "options", [{}, {"form": "plain", "wavelet": "5/3"}, {"wavelet": "cubic", "levels": 8}]
)
def test_visible_pixels_stay_and_hidden_ones_leave_no_trace(page, letters, options):
    filled = lc.fill(page, hide=letters, **options)
    assert (filled[~letters] == page[~letters]).all()
    assert (filled == lc.fill(page * ~letters[..., None], keep=~letters, **options)).all()


def test_text_is_lifted_off_a_page(page, photograph, psnr):
    assert psnr(photograph[::2, ::2] // 2 + 110, lc.fill(page, hide="text")) > 35


def test_transparent_pixels_are_filled_and_stay_transparent(letters):
    deep = np.uint16([[40_000, 65_535], [7, 0]])[letters.astype(int)]
    filled = lc.fill(deep)
    assert (filled[..., 0] == 40_000).all()
    assert (filled[..., 1] == deep[..., 1]).all()


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (8, 1), (17, 23)])
def test_empty_full_and_one_pixel_masks(shape):
    image, mask = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8), np.zeros(shape, bool)
    assert (lc.fill(image, hide=mask) == image).all()
    assert (lc.fill(image, keep=mask) == 128).all()
    mask[-1, -1] = True
    assert (lc.fill(image, keep=mask) == image[-1, -1]).all()
    assert (lc.fill(image, hide=mask)[~mask] == image[~mask]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hide": None}, "no transparency"),
        ({"hide": np.ones((3, 4))}, "4x3, but the picture is 160x128"),
        ({"hide": "mask.png"}, "an array or 'text'"),
        ({"wavelet": "97"}, "9/7"),
        ({"form": "multi-scale"}, "multiscale"),
        ({"overshoot": 2}, "between 0 and 2"),
        ({"overshoot": float("nan")}, "between 0 and 2"),
        ({"levels": 0}, "levels"),
        ({"rounds": -1}, "rounds"),
    ],
)
def test_bad_input_is_named(page, letters, options, message):
    with pytest.raises(lc.InputError, match=message):
        lc.fill(page, **{"hide": letters} | options)
