import base64
import io
import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from skimage.draw import polygon2mask

import layercast as lc
from layercast.cli import main
from layercast.codec import CodecOptions

HEIGHT, WIDTH = 40, 50
ROWS, COLUMNS = np.indices((HEIGHT, WIDTH))
PICTURE = np.zeros((HEIGHT, WIDTH, 3), np.uint8)


def block(left, top, right, bottom):
    """With its last row and column."""
    return (left <= COLUMNS) & (right >= COLUMNS) & (top <= ROWS) & (bottom >= ROWS)


def as_text(mask):
    Image.fromarray(mask).save(file := io.BytesIO(), "PNG")
    return base64.b64encode(file.getvalue()).decode()


def shape(kind, points, label="thing", **more):
    return {"label": label, "points": points, "shape_type": kind, **more}


def box(label, left, top, right, bottom, **more):
    return shape("rectangle", [[left, top], [right, bottom]], label, **more)


def labelme(*shapes):
    return {"shapes": shapes, "imageHeight": HEIGHT, "imageWidth": WIDTH}


def coco(*annotations, files=("photo.png",)):
    return {
        "images": [
            {"id": at, "file_name": name, "height": HEIGHT, "width": WIDTH} for at, name in enumerate(files)
        ],
        "annotations": [{"image_id": 0, "category_id": 7} | each for each in annotations],
        "categories": [{"id": 7, "name": "cat"}, {"id": 9, "name": "traffic light"}],
    }


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(document, image=PICTURE, encoding="utf-8", **more):
        text = document if isinstance(document, str) else json.dumps(document, ensure_ascii=False)
        (tmp_path / "drawn.json").write_text(text, encoding)
        return lc.read_regions("drawn.json", image, **more)

    return read


CORNERS = [[5, 6], [30, 6], [30, 20], [5, 20]]
KINDS = {
    "polygon": (shape("polygon", CORNERS), block(5, 6, 30, 20)),
    "from before there were kinds": ({"label": "old", "points": CORNERS}, block(5, 6, 30, 20)),
    "rectangle": (shape("rectangle", CORNERS[::2]), block(5, 6, 30, 20)),
    "corners reversed": (shape("rectangle", [[30, 6], [5, 20]]), block(5, 6, 30, 20)),
    "four corners": (shape("rectangle", CORNERS), block(5, 6, 30, 20)),
    "oriented": (shape("oriented_rectangle", CORNERS), block(5, 6, 30, 20)),
    "circle": (shape("circle", [[25, 20], [34, 32]]), np.hypot(COLUMNS - 25, ROWS - 20) < 15.5),
    "line": (shape("line", [[5, 20], [40, 20]]), block(5, 16, 40, 25)),
    "linestrip": (shape("linestrip", [[5, 20], [20, 20], [40, 20]]), block(5, 16, 40, 25)),
    "point": (shape("point", [[9, 9]]), np.hypot(COLUMNS - 9, ROWS - 9) < 5.5),
    "points": (shape("points", [[9, 9], [34, 9]]), np.hypot(COLUMNS % 25 - 9, ROWS - 9) < 5.5),
    "mask": (
        shape("mask", [[12, 3], [21, 12]], mask=as_text(np.eye(10, dtype=np.uint8))),
        (COLUMNS - ROWS == 9) & block(12, 3, 21, 12),
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_labelme_shape_covers_its_pixels(read, kind):
    drawn, expected = KINDS[kind]
    assert (read(labelme(drawn)) != expected).sum() <= (8 if kind in ("circle", "point", "points") else 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_objects_are_numbered_and_named_in_any_unicode(read, encoding, caplog):
    shapes = [
        box("café", 0, 0, 9, 9, group_id=0),
        box("猫", 5, 5, 14, 14),
        box("café", 20, 0, 29, 9, group_id=0),
    ]
    labels = read(labelme(*shapes, box(" 猫 ", 40, 30, 49, 39)), encoding=encoding)
    assert labels[[0, 7, 0, 35, 20], [0, 7, 25, 45, 20]].tolist() == [1, 2, 1, 3, 0]
    assert labels.names == {0: "background", 1: "café", 2: "猫", 3: "猫"}
    assert caplog.messages == ["drawn.json: café is 1; 猫 is 2, 3"]


def test_background_shapes_cut_holes_and_hidden_objects_come_to_the_top(read):
    labels = read(
        labelme(box("cup", 5, 5, 9, 9), box("table", 0, 0, 29, 29), box("__ignore__", 20, 20, 40, 35))
    )
    expected = np.where(block(5, 5, 9, 9), 1, 2 * (block(0, 0, 29, 29) & ~block(20, 20, 40, 35)))
    assert np.array_equal(labels, expected)


def test_a_polygon_that_leaves_the_picture_is_clipped_and_never_wraps(read, caplog):
    corners = [[-30, -8], [20, -8], [20, 90], [-30, 90]]
    assert np.array_equal(read(labelme(shape("polygon", corners), box("far", 70, 0, 80, 9))), COLUMNS <= 20)
    assert "clipped to the picture: thing, far" in caplog.text
    assert "covering no pixel: far" in caplog.text
    assert np.array_equal(read(coco({"segmentation": [np.ravel(corners).tolist()]})), COLUMNS < 20)


def test_shapes_drawn_on_the_upright_view_cover_the_object(read):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(block(5, 6, 30, 20) * np.uint8(255))).save("photo.png", exif=exif)
    assert np.array_equal(read(labelme(KINDS["polygon"][0]), "photo.png"), lc.read_image("photo.png") > 0)


def test_with_no_stated_size_the_embedded_picture_gives_it(read):
    assert read({"shapes": [box("a", 1, 1, 5, 5)], "imageData": as_text(PICTURE)}, None).shape == (
        HEIGHT,
        WIDTH,
    )


def test_a_coco_polygon_holds_the_centres_inside_it(read):
    corners = np.random.default_rng(0).uniform(0, (WIDTH, HEIGHT), (9, 2))
    expected = polygon2mask((HEIGHT, WIDTH), corners[:, ::-1] - 0.5) | block(0, 0, 2, 1)
    assert np.array_equal(
        read(coco({"segmentation": [corners.ravel().tolist(), [0, 0, 3, 0, 3, 2, 0, 2]]})), expected
    )


def test_both_forms_of_run_lengths_and_a_bare_box(read):
    expected = block(4, 3, 8, 29) | block(5, 20, 44, 21) | (COLUMNS == 48)
    changes = np.flatnonzero(np.diff(expected.ravel("F"), prepend=False))
    listed = np.diff([0, *changes, expected.size]).tolist()
    by_pycocotools = "S5k0=0000000a0WO8" + "0" * 69 + "T3V1nL"
    for counts in listed, by_pycocotools:
        assert np.array_equal(
            read(coco({"segmentation": {"size": [HEIGHT, WIDTH], "counts": counts}})), expected
        )
    assert np.array_equal(read(coco({"segmentation": [], "bbox": [5, 6, 10, 3]})), block(5, 6, 14, 8))


def test_in_coco_a_small_object_lies_on_a_large_one(read):
    labels = read(coco({"bbox": [15, 15, 9, 9], "category_id": 9}, {"bbox": [0, 0, 20, 20]}))
    assert labels.names[labels[17, 17]] == "traffic light"


@pytest.mark.parametrize(
    ("path", "width"), [("a.jpg", 1), ("data/night/B.PNG", 3), ("day/b.png", 2), ("copies/a.png", 1)]
)
def test_a_coco_file_gives_the_named_picture(read, path, width):
    objects = [{"image_id": at, "bbox": [0, 0, at + 1, 1]} for at in range(3)]
    document = coco(*objects, files=("a.jpg", "day/b.png", "night\\b.png"))
    assert read(document, image_path=path).sum() == width


SEVERAL = coco(files=("a.png", "day/b.png", "night/b.png"))


@pytest.mark.parametrize(
    ("document", "path", "message"),
    [
        (SEVERAL, None, "describes 3 pictures"),
        (SEVERAL, "c.png", "none of its 3 pictures is called c.png"),
        (SEVERAL, "b.png", "2 of its pictures could be"),
        (SEVERAL, "a.png", "empty mask"),
        (labelme() | {"imageWidth": 64}, None, "is 64x40, but the picture is 50x40"),
        (labelme() | {"imageWidth": 60_000, "imageHeight": 60_000}, None, "over the limit"),
        (labelme(shape("polygone", CORNERS)), None, "did you mean 'polygon'"),
        (labelme({"label": "a"}), None, "has no 'points'"),
        (labelme(shape("polygon", [[1, 2], [3, None], [5, 9]])), None, "coordinate is missing"),
        (labelme(shape("polygon", [[1, 2, 3], [4, 5, 6]])), None, "not pairs"),
        (labelme("polygon"), None, "makes no sense"),
        (coco({"segmentation": {"size": [HEIGHT, WIDTH], "counts": [5, 10**12]}}), None, "do not add up"),
        (coco({"segmentation": {"size": [WIDTH, HEIGHT], "counts": [0, 2000]}}), None, "height and width"),
        (coco({"segments_info": [], "file_name": "a.png"}), None, "panoptic regions in a.png"),
        ([1, 2], None, "neither LabelMe"),
        ('{"shapes": [', None, "not sound JSON.* line 1"),
    ],
)
def test_a_file_that_cannot_be_used_names_its_cause(read, document, path, message):
    with pytest.raises(lc.InputError, match=rf"drawn\.json.*{message}"):
        read(document, image_path=path)


def test_a_legacy_code_page_is_not_guessed(read):
    with pytest.raises(lc.InputError, match="save it as UTF-8"):
        read(labelme(box("café", 1, 1, 5, 5)), encoding="cp1252")


def test_priorities_go_by_name(read):
    labels = read(labelme(box("Café", 0, 0, 5, 5), box("1", 9, 9, 15, 15), box("Café", 20, 20, 25, 25)))

    def weights(priority):
        return CodecOptions(regions=labels, priority=priority).priority

    assert weights({3: 2, "cafe\u0301": 8, "background": 0}) == {0: 0, 1: 8, 3: 2}
    assert weights({"1": 4, "3": 5}) == {2: 4, 3: 5}
    with pytest.raises(lc.InputError, match="did you mean 'Café'"):
        weights({"Caffé": 2})
    with pytest.raises(lc.InputError, match="only LabelMe and COCO"):
        CodecOptions(regions=np.array(labels), priority={"Café": 2})


def test_the_command_takes_names_beside_a_box(read, small_photo):
    Image.fromarray(photo := small_photo[:HEIGHT, :WIDTH]).save("b.png")
    objects = [{"image_id": 1, "bbox": [5, 5, 20, 20], "category_id": 9}, {"bbox": [0, 0, 9, 9]}]
    labels = np.array(read(coco(*objects, files=("a.png", "b.png")), "b.png"))
    labels[30:35, 30:35] = 2
    line = "encode b.png -o b.lyc --size 500 --regions drawn.json --box 30,30,5,5 --priority"
    assert main([*line.split(), "traffic light=16,2=4"]) == 0
    assert Path("b.lyc").read_bytes() == lc.encode(photo, 500, regions=labels, priority={1: 16, 2: 4})


@pytest.mark.parametrize("kind", ["LabelMe", "COCO"])
def test_many_large_shapes_take_little_memory(read, kind):
    side, count = 300, 100
    if kind == "LabelMe":
        shapes = (box("sheet", at, 0, side, side) for at in range(count))
        document = labelme(*shapes) | {"imageHeight": side, "imageWidth": side}
    else:
        document = coco(*({"bbox": [at, 0, side - at, side]} for at in range(count)))
        document["images"][0] |= {"height": side, "width": side}
    tracemalloc.start()
    labels = read(document, None)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert np.array_equal(labels[-1], np.minimum(np.arange(side) + 1, count))
    assert peak < count * side**2
