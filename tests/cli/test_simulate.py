import math
from pathlib import Path

import numpy as np
import pytest
from skimage.metrics import peak_signal_noise_ratio

import layercast as lc
from layercast.media import write_image

SENDING = "--packets 20 --packet-size 100 --regions none --json"
SMALL = f"{SENDING} --workers 1"


def test_a_clean_channel_scores_what_a_receiver_shows(run, psnr):
    report = run(f"simulate photo.png --channel clean --trials 3 {SMALL}").report
    run(f"send photo.png --expect clean --to a.kiss {SENDING}")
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


def test_the_saved_pictures_are_the_best_the_median_and_the_worst(run, psnr):
    report = run(f"simulate photo.png --channel loss:0.2 --scheme none --trials 3 --save out {SMALL}").report
    best, median, worst = (psnr(f"out/photo-{rank}.png") for rank in ("best", "median", "worst"))
    assert best >= median >= worst != best
    assert report["mean_psnr"] == pytest.approx((best + median + worst) / 3)


def test_quality_along_the_way_is_what_a_receiver_shows_by_then(run, small_photo):
    report = run(f"simulate photo.png --channel delay:ms=150 --trials 2 --rate 8000 {SMALL}").report
    receiver = lc.Receiver()
    for packet in list(lc.Sender(small_photo, packets=20, packet_size=100, regions=None, expect="clean"))[:8]:
        receiver.feed(packet)
    halfway = peak_signal_noise_ratio(small_photo, receiver.picture().pixels)
    assert report["psnr_by_share"]["0.5"] == pytest.approx(halfway)
    assert (report["seconds"], report["first_picture_seconds"]) == pytest.approx((2, 0.25))
    assert report["intervals"]["psnr"] == pytest.approx([report["psnr"]] * 2)


def test_timing_a_trial_does_not_change_its_end(run):
    line = (
        f"simulate photo.png --channel loss:0.3+shuffle --expect loss:0.1 --trials 9 {SMALL} --timed-trials"
    )
    timed, plain = (run(line, count).report for count in "90")
    assert (timed["psnr"], timed["ssim"]) == (plain["psnr"], plain["ssim"])
    assert "psnr_by_share" not in plain


@pytest.mark.parametrize(("scheme", "channel"), [("equal", "loss:0.2"), ("columns", "loss:0..0.5")])
def test_every_byte_is_accounted_for(run, scheme, channel):
    line = f"simulate photo.png --channel {channel} --scheme {scheme} --trials 1 --timed-trials 0"
    report = run(f"{line} --packets 20 --packet-size 200 --regions mask.png --outline exact --json").report
    spent, plan = report["bytes"], report["pictures"][0]["plan"]
    assert (sum(spent.values()), spent["headers"]) == (4000, 20 * 8)
    assert spent["picture"] + spent["outlines"] == plan["source_bytes"]
    assert spent["outlines"] > 0 < spent["other"] < 50
    assert report["psnr"] < report["capacity_psnr"]
    assert list(report["region_psnr"]) == ["0", "1"]


def test_a_bandwidth_ratio_counts_every_symbol(run, small_photo):
    write_image("large.png", np.tile(small_photo, (6, 6, 1))[:512, :768])
    options = {"bandwidth_ratio": "1/12", "expect": "awgn:snr=5,modulation=qpsk", "scheme": "equal"}
    symbols = sum(4 * len(frame) for frame in lc.Sender(lc.read_image("large.png"), regions=None, **options))
    flags = "--bandwidth-ratio 1/12 --scheme equal --regions none --rate 1 --trials 1 --timed-trials 0 --json"
    report = run(f"simulate large.png --channel {options['expect']} {flags}").report
    assert 0.99 * 98_304 < report["seconds"] == symbols <= 98_304


def test_a_budget_that_is_too_small_is_bad_input(run):
    assert (
        "photo.png: " in run("simulate photo.png --channel clean --packets 1 --packet-size 16", status=2).err
    )
