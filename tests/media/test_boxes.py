import numpy as np
import pytest

import layercast as lc
from layercast.media import Box, draw_boxes

BLANK = np.zeros((10, 20), np.uint8)


@pytest.mark.parametrize(
    ("text", "rows", "columns", "clipped"),
    [
        ("2,3,5,4", (3, 7), (2, 7), False),
        ("7, 7, -5, -4", (3, 7), (2, 7), False),
        ("25%,20%,50%,3", (2, 5), (5, 15), False),
        ("-4,-1,6,3", (0, 2), (0, 2), True),
        ("15,8,100,100", (8, 10), (15, 20), True),
    ],
)
def test_a_box_is_clipped_and_never_wraps(text, rows, columns, clipped, caplog):
    expected = BLANK.copy()
    expected[slice(*rows), slice(*columns)] = 1
    assert np.array_equal(draw_boxes(BLANK, [Box.parse(text, BLANK.shape)]), expected)
    assert ("clipped" in caplog.text) == clipped


def test_boxes_are_numbered_on_from_the_labels_beneath():
    drawn = draw_boxes(BLANK + 255, [Box(0, 0, 2, 1), Box(1, 0, 2, 1)])
    assert drawn[0, :4].tolist() == [256, 257, 257, 255]


@pytest.mark.parametrize("text", ["1,2,3", "a,b,c,d", "0,0,inf,1", "-9,-9,5,5", "30,0,5,5", "1,1,0,5"])
def test_a_senseless_box_is_refused(text):
    with pytest.raises(lc.InputError, match=text):
        draw_boxes(BLANK, [Box.parse(text, BLANK.shape)])
