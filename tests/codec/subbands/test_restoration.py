import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from skimage.data import astronaut

import layercast as lc
from layercast.codec import tables
from layercast.codec.subbands import restoration
from layercast.codec.subbands.lifting import subband


def plain_network(cells, unknown, table):
    for number, layer in enumerate(table, 1):
        windows = sliding_window_view(np.pad(cells, ((0, 0), (1, 1), (1, 1)), mode="edge"), (3, 3), (1, 2))
        cells = np.einsum("iyxab,abio->oyx", windows, layer[:9, : len(cells)].reshape(3, 3, len(cells), -1))
        if number < len(table):
            cells = cells / (1 + np.einsum("iyx,io->oyx", (cells / unknown) ** 2, layer[9]))
    return cells


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("is_cut", [False, True])
def test_the_kernel_matches_plain_numpy(level, is_cut):
    rng = np.random.default_rng(level)
    planes = (rng.normal(0, 8, (3, 20, 38)) * (rng.random((3, 20, 38)) < 0.5)).astype(np.float32)
    unknown = rng.uniform(5, 20, (10, 19)).astype(np.float32)
    classes = np.tri(20, 38, dtype=np.uint16) if is_cut else None

    def cells():
        return np.stack([subband(planes, orientation) for orientation in range(4)], axis=1).reshape(
            12, 10, 19
        )

    subband(planes[2], 3)[:] = 0
    before = cells()
    inputs = np.concatenate([before, restoration.cut_edges(classes) * unknown]) if is_cut else before
    expected = plain_network(inputs, unknown, tables.load(restoration.network_name(level)))[:12]
    expected[(before != 0) & (np.arange(12) % 4 > 0)[:, None, None]] *= restoration.TRUST_IN_KNOWN
    restoration.restore(planes, np.arange(9) < 8, unknown, classes, level)
    assert np.abs(expected).max() > 0.5
    np.testing.assert_allclose(cells() - before, expected.clip(-unknown, unknown), atol=2e-3)


@pytest.mark.parametrize("size", [2500, 10_000])
def test_it_improves_a_picture_that_it_was_not_fitted_on(psnr, monkeypatch, size):
    photograph = astronaut()[:256, 100:420]
    data = lc.encode(photograph, size)
    restored = psnr(photograph, lc.decode(data).pixels)
    monkeypatch.setattr(restoration, "COARSEST_LEVEL", 0)
    assert restored > psnr(photograph, lc.decode(data).pixels) + 0.2


@pytest.mark.parametrize(
    "options", [{}, {"order": "resolution"}, {"regions": 3, "split": "always", "priority": {1: 64}}]
)
def test_it_does_no_harm_to_the_first_bytes(photograph, psnr, monkeypatch, options):
    data, sizes = lc.encode(photograph, 6000, **options), np.geomspace(24, 6000, 16).astype(int)
    restored = [psnr(photograph, lc.decode(data[:size]).pixels) for size in sizes]
    monkeypatch.setattr(restoration, "COARSEST_LEVEL", 0)
    plain = [psnr(photograph, lc.decode(data[:size]).pixels) for size in sizes]
    assert np.subtract(restored, plain).min() > -0.15
