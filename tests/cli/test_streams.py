"""encode, decode and info."""

from pathlib import Path

import numpy as np
import pytest

import layercast as lc
from layercast.media import write_image


def test_a_picture_goes_there_and_back_within_its_budget(run, psnr):
    report = run("encode photo.png -o a.lyc --bpp 2 --json").report
    assert 0.95 * 3072 < report["bytes"] == Path("a.lyc").stat().st_size <= 2 * 128 * 96 / 8
    run("decode a.lyc -o whole.png")
    run("decode a.lyc -o start.png --size 300")
    assert 15 < psnr("start.png") < psnr("whole.png") - 5


def test_the_command_and_the_call_make_the_same_stream(run, small_photo):
    flags = (
        "--outline exact --split always --order resolution --weighting visual --levels 3 --outline-levels 2"
    )
    run(f"encode photo.png -o a.lyc --size 2000 --regions mask.png --priority 1=4 --priority 0=0.5 {flags}")
    assert Path("a.lyc").read_bytes() == lc.encode(
        small_photo,
        size=2000,
        regions=lc.read_regions("mask.png"),
        priority={1: 4, 0: 0.5},
        outline="exact",
        split="always",
        order="resolution",
        weighting="visual",
        levels=3,
        outline_levels=2,
    )


def test_a_box_with_priority_is_sharper_and_comes_back_as_a_region(run, psnr):
    box = np.s_[20:60, :50]
    run("encode photo.png -o plain.lyc --size 900 --regions none")
    outcome = run(
        "encode photo.png -o boxed.lyc --size 900 --box -10,20,60,40 --priority 1=16 --outline exact"
    )
    run("decode plain.lyc -o plain.png")
    run("decode boxed.lyc -o boxed.png --regions-out labels.png")
    assert psnr("boxed.png", box) > psnr("plain.png", box) + 2
    assert outcome.err.count("clipped") == 1
    labels = lc.read_regions("labels.png")
    assert labels[box].all() and labels.sum() == 40 * 50


def test_a_count_segments_the_picture(run):
    run("encode photo.png -o a.lyc --size 3000 --regions 3 --outline exact")
    run("decode a.lyc -o a.png --regions-out labels.png")
    assert len(np.unique(lc.read_regions("labels.png"))) == 3


def test_scale_makes_a_smaller_picture(run):
    run("encode photo.png -o a.lyc --size 900")
    run("decode a.lyc -o a.png --scale 4")
    assert lc.read_image("a.png").shape == (24, 32, 3)


@pytest.mark.parametrize("depth", [np.uint8, np.uint16])
@pytest.mark.parametrize("shape", [(1, 1), (97, 1, 3), (7, 165, 4)])
def test_lossless_keeps_depth_transparency_and_odd_sizes(run, shape, depth):
    pixels = np.random.default_rng(0).integers(1, np.iinfo(depth).max, shape, depth)
    write_image("in.png", pixels)
    run("encode in.png -o a.lyc --lossless")
    run("decode a.lyc -o out.png")
    np.testing.assert_array_equal(lc.read_image("out.png"), pixels, strict=True)


def test_a_stream_cut_inside_its_header_is_too_short(run):
    run("encode photo.png -o a.lyc --size 900")
    assert "too short" in run("decode a.lyc -o a.png --size 5", status=2).err
    assert not Path("a.png").exists()


def test_info_describes_a_stream(run):
    size = run("encode photo.png -o a.lyc --size 900 --regions mask.png --json").report["bytes"]
    report = run("info a.lyc --json").report
    assert (report["kind"], report["width"], report["height"], report["bytes"]) == ("picture", 128, 96, size)
    assert "128" in run("info a.lyc").out
