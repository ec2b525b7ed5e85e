import math
from pathlib import Path

import numpy as np
import pytest

from layercast.media import write_image

SMALL = "--packets 20 --packet-size 100 --regions none --json"


def test_a_clean_channel_scores_what_a_receiver_shows(run, psnr):
    report = run(f"simulate photo.png --channel clean --trials 3 {SMALL}").report
    run(f"send photo.png --expect clean --to a.kiss {SMALL}")
    run("receive --from a.kiss -o out.png")
    assert [report["psnr"], report["mean_psnr"]] == pytest.approx([psnr("out.png")] * 2, abs=0.001)
    assert (report["outage"], report["trials"]) == (0, 3)


def test_no_picture_is_an_outage_scored_as_mid_grey(run, psnr, small_photo):
    report = run(f"simulate photo.png --channel loss:1 --expect loss:0.1 --trials 2 {SMALL}").report
    write_image("grey.png", np.full_like(small_photo, 128))
    assert (report["outage"], report["psnr"]) == (1, pytest.approx(psnr("grey.png"), abs=0.001))


def test_without_protection_an_outage_is_the_loss_of_the_first_packet(run):
    report = run(f"simulate photo.png --channel loss:0.3 --scheme none --trials 400 {SMALL}").report
    assert report["outage"] == pytest.approx(0.3, abs=4 * math.sqrt(0.3 * 0.7 / 400))
    assert report["psnr"] < report["mean_psnr"]
    assert report["psnr"] == pytest.approx(report["predicted_psnr"], abs=1)


def test_a_seed_repeats_and_another_differs(run):
    line = f"simulate photo.png --channel loss:0..0.5 --trials 20 {SMALL} --seed"
    first, again, other = (run(line, seed).report for seed in "112")
    assert first == again
    assert first["psnr"] != other["psnr"]


def test_a_folder_stands_for_its_pictures_and_scores_are_averaged(run, small_photo):
    Path("set").mkdir()
    Path("set/SOURCES.md").write_text("not a picture")
    write_image("set/a.png", small_photo // 4)
    write_image("set/b.PNG", small_photo)
    report = run(f"simulate set --channel loss:0.1 --trials 5 {SMALL}").report
    assert [Path(each["path"]).name for each in report["pictures"]] == ["a.png", "b.PNG"]
    assert report["psnr"] == pytest.approx(np.mean([each["psnr"] for each in report["pictures"]]))
    assert "mean_psnr" in run("simulate set --channel loss:0.1 --trials 2 --packets 8").out
