import numpy as np
import pytest

import layercast as lc
from layercast.core.stream import Piece
from layercast.sims import judge
from layercast.sims.judge import Judge


def test_regions_are_scored_apart_and_by_their_outlines(small_photo):
    rows, columns = np.indices(small_photo.shape[:2])
    mask = np.hypot(rows - 40, columns - 54) + 5 * np.sin(columns / 2) < 24
    data = lc.encode(small_photo, 300, regions=mask, priority={1: 16})
    picture, measures = lc.decode(data), Judge(small_photo, mask.astype(int)).measures([Piece(0, data)])
    errors, drawn = (picture.pixels - small_photo.astype(float)) ** 2, picture.regions == 1
    assert [measures[name] for name in ("error", "region_error/0", "region_error/1")] == pytest.approx(
        [errors.mean(), errors[~mask].mean(), errors[mask].mean()]
    )
    assert measures["outline_iou"] == (drawn & mask).sum() / (drawn | mask).sum() < 1


def test_each_outcome_is_decoded_once(small_photo, monkeypatch):
    data, decodes, decoded = lc.encode(small_photo, 600, regions=None), [], judge.decoded
    monkeypatch.setattr(judge, "decoded", lambda *given: decodes.append(1) or decoded(*given))
    one = Judge(small_photo)
    errors = [one.measures([Piece(0, data[:size])])["error"] for size in (200, 600, 200, 600)]
    assert errors[0] == errors[2] > errors[1] == errors[3]
    assert len(decodes) == 2


def test_a_decoder_that_fails_is_an_error_and_not_an_outage(small_photo):
    with pytest.raises(lc.FormatError):
        Judge(small_photo).measures([Piece(0, b"not a stream")])
