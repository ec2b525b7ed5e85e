import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

import layercast as lc

ROWS, COLUMNS = np.indices((96, 128))
MASK = np.hypot(ROWS - 40, COLUMNS - 50) < 30


@pytest.fixture
def saved(tmp_path):
    def save(values, name="mask.png", palette=None, **settings):
        image = Image.fromarray(values)
        if palette is not None:
            image.putpalette(np.asarray(palette, np.uint8).tobytes())
        image.save(tmp_path / name, **settings)
        return tmp_path / name

    return save


def painted(inside, outside, dtype=np.uint8):
    return np.array([outside, inside], dtype)[MASK.astype(int)]


ONE_MASK = {
    "1-bit": MASK,
    "0/1": painted(1, 0),
    "0/255": painted(255, 0),
    "0/250": painted(250, 0),
    "0/248/250": np.where(ROWS % 2, painted(250, 0), painted(248, 0)),
    "the best JPEG, saved again": np.where(ROWS % 9, painted(255, 0), painted(254, 1)),
    "16-bit": painted(65_535, 0, np.uint16),
    "0/255 in 16 bits": painted(255, 0, np.uint16),
    "white RGB": painted([255] * 3, [0] * 3),
    "red on black": painted([128, 0, 0], [0, 0, 0]),
    "red on white": painted([255, 0, 0], [255] * 3),
    "alpha": painted([9, 9, 9, 255], [9, 9, 9, 0]),
    "opaque alpha": painted([255] * 4, [0, 0, 0, 255]),
    "nearly opaque": np.dstack([painted([255] * 3, [0] * 3), np.uint8(255 - (ROWS == 0))]),
    "grey and alpha": painted([0, 255], [0, 0]),
}


@pytest.mark.parametrize("kind", ONE_MASK)
def test_every_spelling_of_a_mask_is_label_1(saved, kind):
    labels = lc.read_regions(saved(ONE_MASK[kind]))
    assert labels.dtype.kind == "i"
    assert np.array_equal(labels, MASK)


@pytest.mark.parametrize("white", [250, 255])
def test_a_mask_with_a_grey_palette_is_label_1(saved, white):
    ramp = np.repeat(np.arange(256), 3)
    assert np.array_equal(lc.read_regions(saved(painted(white, 0), palette=ramp)), MASK)


def test_a_black_and_white_palette_with_white_first_is_not_read_inside_out(saved):
    assert np.array_equal(lc.read_regions(saved(painted(0, 1), palette=[255] * 3 + [0] * 3)), MASK)
    assert np.array_equal(lc.read_regions(saved(ONE_MASK["white RGB"], "mask.gif")), MASK)


@pytest.mark.parametrize("dtype", [np.int32, np.float32])
def test_a_mask_in_32_bits_is_label_1(saved, dtype):
    assert np.array_equal(lc.read_regions(saved(painted(255, 0, dtype), "mask.tif")), MASK)


def test_a_mask_in_black_ink_is_label_1(tmp_path):
    Image.frombytes("CMYK", (128, 96), painted([0] * 4, [0, 0, 0, 255]).tobytes()).save(tmp_path / "mask.tif")
    assert np.array_equal(lc.read_regions(tmp_path / "mask.tif"), MASK)


@pytest.mark.parametrize(
    ("peak", "dtype", "name"),
    [
        (100, np.uint8, "dim.png"),
        (255, np.uint16, "deep.png"),
        (64_250, np.uint16, "deep.png"),
        (255, np.int32, "wide.tif"),
        ([255, 0, 0], np.uint8, "red.gif"),
    ],
)
def test_a_soft_mask_of_any_depth_or_palette_is_one_region(saved, peak, dtype, name):
    soft = np.rint(np.multiply.outer(gaussian_filter(MASK * 1.0, 1), peak)).astype(dtype)
    assert (lc.read_regions(saved(soft, name)) != MASK).mean() < 0.005


@pytest.mark.parametrize("kind", ["0/255", "white RGB", "red on black", "red on white"])
@pytest.mark.parametrize(("name", "quality"), [("m.jpg", 30), ("m.jpg", 95), ("m.webp", 70)])
def test_a_lossy_mask_is_one_region(saved, kind, name, quality, caplog):
    labels = lc.read_regions(saved(ONE_MASK[kind], name, quality=quality))
    assert (labels != MASK).mean() < 0.005
    assert ["one region" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize("blur", [0.5, 2, 6])
@pytest.mark.parametrize("colour", [1, (1, 1, 1), (1, 0, 0)])
def test_a_soft_mask_is_one_region(saved, blur, colour, caplog):
    soft = np.rint(gaussian_filter(MASK * 255.0, blur)).astype(np.uint8)
    labels = lc.read_regions(saved(np.multiply.outer(soft, colour).astype(np.uint8)))
    assert np.array_equal(labels, soft > 127)
    assert "one region" in caplog.text


@pytest.mark.parametrize(
    "labels",
    [
        painted(7, 0),
        painted(300, 0, np.uint16),
        (ROWS // 8 * 16 + COLUMNS // 8).astype(np.uint8),
        (ROWS * 128 + COLUMNS).astype(np.uint16),
        np.where(ROWS == 5, 1, np.where(COLUMNS == 9, 2, painted(255, 0))).astype(np.uint8),
        np.where(MASK, 99, (ROWS % 4 == 1) * ROWS).astype(np.uint8),
    ],
    ids=["one class", "16-bit", "superpixels", "a label a pixel", "thin lines", "many thin lines"],
)
def test_a_label_image_keeps_its_values(saved, labels, caplog):
    assert np.array_equal(lc.read_regions(saved(labels)), labels)
    assert not caplog.messages


def test_palette_indices_are_labels_even_where_colours_repeat(saved):
    indices = (COLUMNS // 32 * 5).astype(np.uint8)
    assert np.array_equal(lc.read_regions(saved(indices, palette=[200, 0, 0] * 16)), indices)


def test_the_void_of_pascal_voc_joins_the_nearest_region(saved, caplog):
    labels = np.where(COLUMNS < 60, 0, 15).astype(np.uint8)
    drawn = np.where((COLUMNS >= 58) & (COLUMNS < 62), 255, labels).astype(np.uint8)
    assert np.array_equal(lc.read_regions(saved(drawn, palette=[1, 2, 3] * 256)), labels)
    assert "255" in caplog.text


def test_a_whole_object_in_void_does_not_join_its_neighbour(saved):
    drawn = np.array([0, 255, 15], np.uint8)[COLUMNS // 43]
    assert np.array_equal(lc.read_regions(saved(drawn, palette=[1, 2, 3] * 256)), 15 * (COLUMNS >= 86 - 5))


def test_each_colour_is_a_region_and_the_notice_says_which(saved, caplog):
    labels = COLUMNS // 50
    colours = np.array([[0, 0, 0], [0, 128, 0], [128, 0, 0]], np.uint8)
    assert np.array_equal(lc.read_regions(saved(colours[labels])), labels)
    assert "#008000 is 1, #800000 is 2" in caplog.text


def test_a_mask_drawn_on_the_upright_view_covers_the_object(saved):
    exif = Image.Exif()
    exif[0x0112] = 6
    photo = saved(np.rot90(painted(200, 20)), "photo.jpg", exif=exif)
    labels = lc.read_regions(saved(MASK), photo)
    assert np.array_equal(labels, lc.read_image(photo) > 110)


def test_a_mask_of_another_size_names_both_sizes(saved):
    with pytest.raises(lc.InputError, match="is 128x96, but the picture is 30x20"):
        lc.read_regions(saved(MASK), np.zeros((20, 30, 3)))


@pytest.mark.parametrize("name", ["mask.png", "mask.jpg"])
def test_an_empty_mask_is_refused(saved, name):
    with pytest.raises(lc.InputError, match="empty mask"):
        lc.read_regions(saved(painted(0, 0), name))


def test_shades_that_are_neither_mask_nor_labels_are_refused(saved, small_photo):
    three_levels = (COLUMNS // 50 * 120).astype(np.uint8)
    for path in saved(small_photo), saved(small_photo[..., 1], "grey.png"), saved(three_levels, "three.jpg"):
        with pytest.raises(lc.InputError, match="too many shades"):
            lc.read_regions(path)
