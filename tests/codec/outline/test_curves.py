import numpy as np
import pytest
from skimage.measure import points_in_poly

from layercast.codec.outline import series
from layercast.codec.outline.raster import rasterise
from layercast.codec.outline.sketch import UNIT, Curve, Frame, Sketch
from layercast.codec.outline.tracing import trace, without_specks

FRAME = Frame(height=100, width=120, regions=2)


def sketch_of(points, is_loop):
    ends = (0, 0) if is_loop else (*points[0].astype(int), *points[-1].astype(int))
    sketch = Sketch().extended(FRAME, [Curve(is_loop, (len(points) - 1).bit_length() - 1, 0, 1, *ends)])
    sketch.descriptors[:] = np.rint(series.analyse(points, is_loop))
    return sketch


def flower(count):
    angles = np.linspace(0, 2 * np.pi, count + 1)
    return (60, 50) + (30 + 12 * np.sin(5 * angles))[:, None] * np.stack(
        [np.cos(angles), np.sin(angles)], axis=1
    )


@pytest.mark.parametrize("seed", range(5))
def test_every_shared_edge_is_traced_once_and_the_frame_never(seed):
    regions = np.random.default_rng(seed).integers(2 + seed, size=(17, 23))
    traced = [
        tuple(middle)
        for border in trace(regions)
        for middle in (border.corners[1:] + border.corners[:-1]).tolist()
    ]
    upright = [(2 * x + 2, 2 * y + 1) for y, x in np.argwhere(regions[:, 1:] != regions[:, :-1])]
    level = [(2 * x + 1, 2 * y + 2) for y, x in np.argwhere(regions[1:] != regions[:-1])]
    assert sorted(traced) == sorted(upright + level)


def test_specks_go_but_no_region_does():
    regions = np.zeros((30, 30), np.uint16)
    regions[2:12, 2:12] = regions[20, 20] = 1
    regions[25, 5] = 2
    expected = regions.copy()
    expected[20, 20] = 0
    assert (without_specks(regions, least_area=10, spared=0) == expected).all()


@pytest.mark.parametrize("count", [1, 2, 4, 64])
@pytest.mark.parametrize("is_loop", [False, True])
def test_integer_synthesis_undoes_pywavelets_analysis(count, is_loop):
    points = np.random.default_rng(count).integers(100, size=(count + 1, 2)).astype(float)
    points[-1] = points[0] if is_loop else points[-1]
    np.testing.assert_allclose(series.synthesise(sketch_of(points, is_loop)) / UNIT, points, atol=0.05)


def test_a_damaged_descriptor_moves_only_its_own_stretch():
    sketch = sketch_of(flower(256), is_loop=True)
    before = series.synthesise(sketch)
    sketch.descriptors[64 + 20] += 10 * UNIT
    moved = np.flatnonzero((series.synthesise(sketch) != before).any(axis=1))
    # The 9-tap wavelet of the second finest band spans 8 * 2 + 7 points.
    assert 0 < np.ptp(moved) < 23


@pytest.mark.parametrize("level", [0, 1, 3])
def test_rasterising_matches_a_point_in_polygon_test(level):
    sketch = sketch_of(flower(128), is_loop=True)
    y, x = np.indices(FRAME[:2])[:, :: 1 << level, :: 1 << level] + 0.5
    inside = points_in_poly(np.stack([x, y], axis=-1).reshape(-1, 2), series.synthesise(sketch) / UNIT)
    assert np.count_nonzero(rasterise(sketch, FRAME, level).reshape(-1) != inside) <= 2  # Exact ties.
