import numpy as np
import pytest
import pywt

from layercast.codec.subbands.borders import change_classes
from layercast.codec.subbands.lifting import (
    CDF_9_7,
    CUBIC,
    LEGALL_5_3,
    WHOLE_CUBIC,
    analyse,
    band_scale,
    subband,
    synthesise,
)
from layercast.codec.subbands.weights import ENERGIES_9_7

SHAPES = [(1, 1), (1, 9), (8, 1), (2, 2), (3, 5), (32, 48), (33, 47)]


def random_classes(rng, shape, grain):
    coarse = rng.integers(4, size=[-(-side // grain) for side in shape], dtype=np.uint16)
    return np.ascontiguousarray(coarse.repeat(grain, 0).repeat(grain, 1)[: shape[0], : shape[1]])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("grain", [1, 3, 7])
@pytest.mark.parametrize(
    ("wavelet", "tolerance"), [(CDF_9_7, 2e-3), (LEGALL_5_3, 0), (CUBIC, 2e-3), (WHOLE_CUBIC, 0)]
)
def test_any_map_of_classes_inverts(shape, grain, wavelet, tolerance):
    rng = np.random.default_rng([*shape, grain])
    original, classes = rng.integers(-255, 256, shape).astype(np.float32), random_classes(rng, shape, grain)
    plane = original.copy()
    analyse(plane, wavelet, classes)
    synthesise(plane, wavelet, classes)
    assert np.abs(plane - original).max() <= tolerance


@pytest.mark.parametrize("shape", [(32, 48), (33, 47)])
@pytest.mark.parametrize("one_class", [False, True])
def test_one_region_matches_pywavelets(shape, one_class):
    plane = np.random.default_rng(0).normal(0, 50, shape).astype(np.float32)
    expected = pywt.dwtn(plane.astype(float), "bior4.4", "reflect")
    analyse(plane, CDF_9_7, np.zeros(shape, np.uint16) if one_class else None)
    for orientation, (name, sign) in enumerate([("aa", 1), ("ad", -1), ("da", -1), ("dd", 1)]):
        band = subband(plane, orientation) * band_scale(CDF_9_7, shape, orientation)
        # PyWavelets also keeps two coefficients of the extension on each side.
        np.testing.assert_allclose(
            band, sign * expected[name][2 : 2 + band.shape[0], 2 : 2 + band.shape[1]], atol=1e-3
        )


def test_a_region_is_transformed_as_if_it_stood_alone():
    plane, classes = (
        np.random.default_rng(1).normal(0, 50, (40, 40)).astype(np.float32),
        np.zeros((40, 40), np.uint16),
    )
    classes[10:27, 6:31] = 1
    alone = plane[10:27, 6:31].copy()
    analyse(plane, CDF_9_7, classes)
    analyse(alone, CDF_9_7)
    for orientation in range(4):
        band = subband(alone, orientation)
        np.testing.assert_allclose(
            subband(plane, orientation)[5:, 3:][: band.shape[0], : band.shape[1]], band, atol=1e-3
        )


@pytest.mark.parametrize("wavelet", [CDF_9_7, CUBIC])
def test_flat_regions_leave_no_detail_even_at_lone_samples(wavelet):
    y, x = np.indices((41, 41))
    classes = (np.abs(y - 20) + np.abs(x - 20) <= 13).astype(np.uint16)  # Its four tips stand alone.
    plane = np.float32([40, 200])[classes]
    analyse(plane, wavelet, classes)
    assert max(np.abs(subband(plane, orientation)).max() for orientation in (1, 2, 3)) < 0.01


def test_a_sample_that_changes_class_takes_its_new_level():
    old, new = (np.tile(np.arange(8) >= edge, (8, 1)).astype(np.uint16) for edge in (4, 5))
    plane = np.float32([10, 90])[old]
    change_classes(plane, old, new, False, 1)
    assert (plane == np.float32([10, 90])[new]).all()
    change_classes(plane, old, new, False, -1)
    assert (plane == np.float32([10, 90])[old]).all()


@pytest.mark.parametrize("level", range(1, len(ENERGIES_9_7)))
def test_the_table_of_energies_matches_pywavelets(level):
    for band, energy in enumerate(ENERGIES_9_7[level]):
        bands = pywt.wavedec(np.zeros(1024), "bior4.4", "periodization", level)
        bands[band][8] = 1
        assert np.sum(pywt.waverec(bands, "bior4.4", "periodization") ** 2) == pytest.approx(energy, abs=1e-3)
