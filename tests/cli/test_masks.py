from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import layercast as lc


@pytest.fixture
def ink(small_photo):
    """Writes page.png, and gives the mask of its text."""
    cover = Image.new("1", small_photo.shape[1::-1])
    ImageDraw.Draw(cover).text((2, 2), "Slow, noisy\nlinks carry\nthis page", 1, ImageFont.load_default(18))
    Image.fromarray(np.where(np.asarray(cover)[..., None], 0, small_photo // 4 + 180)).save("page.png")
    return np.asarray(cover)


def test_fill_keeps_or_hides_what_a_mask_marks(run, small_photo):
    mask = np.asarray(Image.open("mask.png"))
    assert run("fill photo.png -o kept.png --keep mask.png --json").report["filled"] == (~mask).sum()
    assert (lc.read_image("kept.png") == lc.fill(small_photo, keep=mask)).all()
    run("fill photo.png -o hid.ppm --hide mask.png --wavelet cubic --form plain --overshoot 1 --rounds 3")
    expected = lc.fill(small_photo, hide=mask, wavelet="cubic", form="plain", overshoot=1, rounds=3)
    assert (lc.read_image("hid.ppm") == expected).all()


def test_a_filled_cut_out_keeps_its_filling_in_a_format_without_transparency(run, small_photo):
    mask = np.asarray(Image.open("mask.png"))
    Image.fromarray(np.dstack([small_photo, mask * np.uint8(255)])).save("cut.png")
    run("fill cut.png -o filled.ppm")
    assert (np.asarray(Image.open("filled.ppm")) == lc.fill(small_photo, keep=mask)).all()


def test_simulate_scores_text_and_paper_apart(run, ink):
    report = run(
        "simulate page.png --regions text --channel clean --packets 8 --trials 1 --save . --json"
    ).report
    errors = np.square(lc.read_image("page-best.png") - lc.read_image("page.png").astype(float))
    assert report["region_psnr"]["1"] == pytest.approx(10 * np.log10(255**2 / errors[ink].mean()), abs=0.001)
    assert report["outline_iou"] == 1


def test_fill_lifts_text(run, ink):
    assert run("fill page.png -o paper.png --hide text --json").report["filled"] == ink.sum()
    assert lc.read_image("paper.png").min() > 150


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o out.png", "no transparency"),
        ("-o out.png --hide missing.png", "missing.png"),
        ("-o out.png --hide mask.png --overshoot 2", "between 0 and 2"),
        ("-o mask.png --hide mask.png", "would overwrite"),
        ("-o photo.png --hide mask.png", "would overwrite"),
    ],
)
def test_fill_refuses_bad_input(run, flags, message):
    assert message in run(f"fill photo.png {flags}", status=2).err
    assert not Path("out.png").exists()


def test_text_is_region_one_and_boxes_follow_it(run, ink):
    run("encode page.png -o page.lyc --size 1500 --regions text --transform masked")
    assert run("info page.lyc --json").report["transform"] == "masked"
    assert (lc.decode(Path("page.lyc").read_bytes()).regions == ink).all()
    run("encode page.png -o page.lyc --size 1500 --regions text --box 0,0,9,9 --outline exact")
    regions = lc.decode(Path("page.lyc").read_bytes()).regions
    assert (regions[:9, :9] == 2).all()
    assert (regions[9:] == ink[9:]).all()
