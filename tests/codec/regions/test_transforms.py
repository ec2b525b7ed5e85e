import numpy as np
import pytest

import layercast as lc
from layercast.codec import CodecOptions, describe
from layercast.codec.decoder import NativeDecoder
from layercast.codec.encoder import NativeEncoder
from layercast.codec.ordering import by_chain
from layercast.codec.regions.chains import assign_sheets
from layercast.codec.regions.labels import number_regions

every_transform = pytest.mark.parametrize("transform", ["auto", "symmetric", "masked", "projections"])
CUT_OUT = {"priority": {0: 0}}


@pytest.fixture(scope="module")
def picture(photograph):
    return photograph[::2, ::2]


@pytest.fixture(scope="module")
def shape(disc):
    return disc[::2, ::2] > 0


@every_transform
def test_a_cut_out_gets_all_the_bytes(picture, shape, psnr, transform):
    data = lc.encode(picture, 600, regions=shape, transform=transform, **CUT_OUT)
    shown, plain = lc.decode(data), lc.decode(lc.encode(picture, 600, regions=None))
    assert describe(data)["transform"] == transform.replace("auto", "symmetric")
    assert psnr(picture, shown.pixels, shape) > psnr(picture, plain.pixels, shape) + 2
    assert (shown.regions == shape).all()
    assert (shown.pixels[~shape] == 128).all()
    assert data == lc.encode(picture * shape[..., None], 600, regions=shape, transform=transform, **CUT_OUT)
    assert psnr(shown.pixels[::2, ::2], lc.decode(data, scale=2).pixels) > 30


@every_transform
@pytest.mark.parametrize("lossless", [False, True])
@pytest.mark.parametrize("marked", ["none", "all", "one", "all but one", "half at random"])
@pytest.mark.parametrize("priority", [None, {0: 0}])
def test_any_mask_works(picture, transform, lossless, marked, priority):
    image, order = picture[:13, :18], np.random.default_rng(0).permutation(13 * 18).reshape(13, 18)
    mask = order < {"none": 0, "all": 234, "one": 1, "all but one": 233, "half at random": 117}[marked]
    options = {"transform": transform, "lossless": lossless, "split": "always", "outline": "exact"}
    shown = lc.decode(lc.encode(image, regions=mask, priority=priority, **options))
    errors = np.abs(shown.pixels - image.astype(int))[mask if priority else ...]
    assert (shown.regions == mask).all()
    assert errors.max(initial=0) <= (0 if lossless else 6)


def test_transparent_pixels_stay_clear_over_a_filled_sheet(picture, shape):
    image = np.dstack([picture, np.uint8(255) * shape])
    shown = lc.decode(lc.encode(image, 900, transform="projections")).pixels
    assert not shown[~shape].any()
    assert shown[shape, 3].min() > 250


def test_lossless_projections_spend_little_out_of_sight(picture, shape):
    symmetric, projections = (
        len(lc.encode(picture, regions=shape, lossless=True, transform=transform, **CUT_OUT))
        for transform in ("symmetric", "projections")
    )
    assert projections < 1.35 * symmetric


def test_sheets_decode_without_the_exact_outline(page, letters, psnr):
    options = CodecOptions(regions=letters, outline="exact", transform="projections", split="always")
    chains = by_chain(NativeEncoder(page, options).encode(3000).layers)
    decoder = NativeDecoder()
    decoder.update({c[0].chain: b"".join(layer.data for layer in c) for c in chains if c[0].chain != 1})
    shown = decoder.picture()
    assert not shown.regions.any()
    assert psnr(page, shown.pixels, ~letters) > 33


def test_classes_that_touch_get_different_sheets():
    labels = np.kron(np.arange(36).reshape(6, 6), np.ones((3, 3), int))
    chains = assign_sheets(number_regions(labels, {7: 0, 20: 4}), np.arange(36)).of_region.reshape(6, 6)
    assert np.diff(chains, axis=0).all()
    assert np.diff(chains, axis=1).all()
    assert chains[1, 1] == 0
    assert np.argwhere(chains == chains.max()).tolist() == [[3, 2]]
    assert chains.max() <= 5


def test_projections_refuse_what_they_cannot_honour(picture, shape, monkeypatch):
    labels, options = shape * (1 + (np.arange(160) > 80)), {"transform": "projections", "size": 900}
    with pytest.raises(lc.InputError, match="split='never'"):
        lc.encode(picture, regions=labels, priority={0: 0, 1: 4}, split="never", **options)
    data = lc.encode(picture, regions=shape, split="always", **options)
    monkeypatch.setenv("LAYERCAST_MAX_PIXELS", str(shape.size))
    with pytest.raises(lc.FormatError, match="in 2 sheets is over the limit"):
        lc.decode(data)


def test_an_unknown_transform_is_damage(picture):
    data = bytearray(lc.encode(picture, 100, regions=None))
    data[9] |= 3 << 4
    with pytest.raises(lc.FormatError, match="damaged"):
        lc.decode(data)
