import numpy as np
import pytest
from PIL import Image

import layercast as lc
from layercast.media import write_image, write_regions

EXACT = [
    *((ending, channels, depth) for ending in ("png", "TIF") for channels in (1, 3, 4) for depth in "BH"),
    *(("pnm", channels, depth) for channels in (1, 3) for depth in "BH"),
    ("webp", 4, "B"),
    ("bmp", 3, "B"),
]


@pytest.mark.parametrize(("ending", "channels", "depth"), EXACT)
def test_pictures_come_back_exactly(tmp_path, ending, channels, depth, caplog):
    pixels = np.random.default_rng(0).integers(0, np.iinfo(depth).max, (9, 7, channels), depth).squeeze()
    write_image(tmp_path / f"out.{ending}", pixels)
    np.testing.assert_array_equal(lc.read_image(tmp_path / f"out.{ending}"), pixels, strict=True)
    assert not caplog.messages


def test_any_array_that_encode_takes_is_written(tmp_path):
    lc.write_image(str(tmp_path / "out.png"), np.array([[[0.0], [0.2], [1.0]]]))
    assert lc.read_image(tmp_path / "out.png").tolist() == [[0, 51, 255]]
    with pytest.raises(lc.InputError, match="must be an array of numbers"):
        lc.write_image(tmp_path / "out.png", None)


def test_a_narrow_format_says_what_it_drops_and_hidden_colours_stay_hidden(tmp_path, caplog):
    pixels = np.array([[[65_535, 0, 0, 0], [2570, 5140, 0, 65_535]]], np.uint16)
    write_image(tmp_path / "out.bmp", pixels)
    assert lc.read_image(tmp_path / "out.bmp").tolist() == [[[255, 255, 255], [10, 20, 0]]]
    assert len(caplog.messages) == 2


@pytest.mark.parametrize(
    ("name", "label"), [("a.png", 255), ("a.png", 256), ("a.tif", -1), ("a.tif", 70_000)]
)
def test_labels_are_written_in_one_channel(tmp_path, name, label):
    write_regions(tmp_path / name, np.array([[0, 3, label]]))
    with Image.open(tmp_path / name) as image:
        assert np.asarray(image).tolist() == [[0, 3, label]]


@pytest.mark.parametrize(
    ("write", "name", "values"),
    [
        (write_image, "out.xyz", np.zeros((1, 1), np.uint8)),
        (write_image, "out.webp", np.zeros((1, 20_000), np.uint8)),
        (write_regions, "out.jpg", np.ones((1, 1), int)),
        (write_regions, "out.png", np.full((1, 1), 70_000)),
    ],
)
def test_what_a_format_cannot_hold_is_refused_and_leaves_no_file(tmp_path, write, name, values):
    with pytest.raises(lc.InputError, match="cannot write"):
        write(tmp_path / name, values)
    assert not list(tmp_path.iterdir())
