import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy.ndimage import binary_erosion
from skimage import data

import layercast as lc


def awkward_map():
    labels = np.zeros((90, 120), np.int32)
    labels[10:70, 10:70] = 1
    labels[20:60, 20:60] = 0  # A hole,
    labels[30:50, 30:50] = 1  # an island in it,
    labels[70:80, 70:80] = 1  # a part that touches at a corner,
    labels[85, 5:110] = 7  # a line one pixel wide,
    labels[:30, 90:] = -3  # a region on the frame,
    labels[10:20, 80:90] = 1000  # and one that makes junctions.
    return labels


def cells(count, shape=(150, 200)):
    centres = np.random.default_rng(count).uniform(0, shape, (count, 2))
    return np.linalg.norm(np.moveaxis(np.indices(shape), 0, -1)[:, :, None] - centres, axis=-1).argmin(
        axis=-1
    )


def page_of_text():
    page = Image.new("1", (1000, 1400))
    for line in range(90):
        ImageDraw.Draw(page).text((5, 15 * line), f"{line} the quick brown fox jumps over a lazy dog " * 4, 1)
    return np.asarray(page)


MAPS = {
    "awkward": awkward_map,
    "one pixel": lambda: np.array([[5]]),
    "one row": lambda: np.array([[0, 0, 1, 2, 2, 0]]),
    "empty": lambda: np.zeros((40, 50), bool),
    "chessboard": lambda: np.indices((30, 30)).sum(axis=0) % 2,
    "stripes": lambda: np.indices((64, 64))[0] // 2 % 3,
    "noise": lambda: np.random.default_rng(0).integers(9, size=(60, 70)),
    "all different": lambda: np.arange(600).reshape(20, 30),
    "cells": lambda: cells(120),
    "horse": data.horse,
    "text": page_of_text,
}


@pytest.mark.parametrize("name", MAPS)
def test_the_whole_stream_is_exact(name):
    labels = MAPS[name]()
    assert np.array_equal(lc.decode_regions(lc.encode_regions(labels)), labels)


@pytest.mark.parametrize("labels", [awkward_map(), cells(9)])
def test_every_prefix_gives_each_pixel_one_of_the_labels(labels):
    stream = lc.encode_regions(labels)
    for size in range(16, len(stream)):
        shown = lc.decode_regions(stream[:size])
        assert shown.shape == labels.shape
        assert np.isin(shown, [0, *np.unique(labels)]).all()


def test_a_silhouette_sharpens_from_its_first_bytes():
    horse = ~data.horse()
    stream = lc.encode_regions(horse)
    shown = [lc.decode_regions(stream[:size]) > 0 for size in (28, 45, 80, 160)]
    overlaps = [(each & horse).sum() / (each | horse).sum() for each in shown]
    assert overlaps == sorted(overlaps)
    assert overlaps[0] > 0.4
    assert overlaps[-1] > 0.96


def test_descriptors_leave_errors_only_along_borders():
    labels = cells(9)
    stream = lc.encode_regions(labels)
    wrong = lc.decode_regions(stream[: len(stream) * 2 // 3]) != labels
    assert wrong.any()
    assert not any(
        (wrong & binary_erosion(labels == label, iterations=3, border_value=1)).any() for label in range(9)
    )


def test_the_frame_costs_nothing():
    halves = [np.indices((100, width))[1] >= width // 2 for width in (20, 2000)]
    narrow, wide = (len(lc.encode_regions(each)) for each in halves)
    assert wide <= narrow + 6


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (np.zeros((4, 4, 3), int), r"\(H, W\)"),
        (np.full((4, 4), 0.5), "whole numbers"),
        (np.zeros((0, 4), int), "4x0"),
        (np.full((2, 2), 2**40), "32 signed bits"),
        (np.arange(300 * 300).reshape(300, 300), "90000 regions"),
    ],
)
def test_bad_labels_are_refused(labels, message):
    with pytest.raises(lc.InputError, match=message):
        lc.encode_regions(labels)


def test_outlines_are_not_taken_for_a_picture():
    with pytest.raises(lc.FormatError, match="decode_regions"):
        lc.decode(lc.encode_regions(awkward_map()))
