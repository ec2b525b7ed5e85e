"""What a release stored must open in every later one. Never change a sample to make this pass."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

import layercast as lc
from layercast.cli import main
from layercast.links.framing import split_capture

SAMPLES = sorted(path for suffix in ("lyc", "kiss") for path in Path(__file__).parent.glob(f"*/*.{suffix}"))
LEAST_AGREEMENT = 50
"""In dB. Synthesis is floating point, so processors may round differently."""


def opened(path):
    """Arrays by name."""
    data, is_capture = path.read_bytes(), path.suffix == ".kiss"
    if path.stem == "outlines":
        return {"regions": lc.decode_regions(data)}
    if path.stem.startswith("clip"):
        with path.open("rb") as file:
            clip = lc.receive_clip(split_capture(data)) if is_capture else lc.decode_clip(file)
            frames = list(clip.frames)
        planes = {name: [frame.planes[number] for frame in frames] for number, name in enumerate("yuv")}
        regions = [0 if frame.regions is None else frame.regions for frame in frames]
        return planes | {"regions": regions, "rate": clip.format.frame_rate.as_integer_ratio()}
    if not is_capture:
        return vars(lc.decode(data))
    receiver = lc.Receiver(key="a key for this sample alone" if "keyed" in path.stem else None)
    for frame in split_capture(data):
        receiver.feed(frame)
    return vars(receiver.picture()) | {"stream": list(receiver.pieces()[0].data)}


def test_the_samples_are_there():
    assert len(SAMPLES) >= 40


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_sample_decodes_as_it_did(path):
    found = opened(path)
    for name, expected in np.load(path.with_suffix(".npz")).items():
        array = np.asarray(found[name])
        assert array.shape == expected.shape
        if name in ("pixels", "y", "u", "v") and "exact" not in path.stem:
            assert array.dtype == expected.dtype
            assert np.mean((array - expected.astype(float)) ** 2) <= int(expected.max()) ** 2 / 10 ** (
                LEAST_AGREEMENT / 10
            )
        else:
            assert np.array_equal(array, expected)


@pytest.mark.parametrize("name", ["picture-plain", "picture-avif", "outlines", "clip-plain"])
def test_an_unknown_version_is_refused_by_name(name, tmp_path):
    data = bytearray((Path(__file__).parent / "version_1" / f"{name}.lyc").read_bytes())
    data[2] = 77
    (tmp_path / f"{name}.lyc").write_bytes(data)
    with pytest.raises(lc.FormatError, match="format version 77; this layercast reads version"):
        opened(tmp_path / f"{name}.lyc")


@pytest.mark.parametrize(
    "stored", sorted(Path(__file__).parent.glob("*/sweep/results")), ids=lambda path: path.parts[-3]
)
def test_stored_results_give_the_same_scores(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "results")
    assert main(["report", str(folder)]) == 0
    page = (folder / "report.html").read_text(encoding="utf-8")
    rows = list(csv.DictReader((stored / "summary.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert len(rows) == 4
    assert all(f"{float(row['psnr']):.2f}" in page for row in rows)
