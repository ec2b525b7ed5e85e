import json
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import layercast as lc

DOCS = Path(__file__).parents[2] / "docs"
MANUAL = (DOCS / "video.md").read_text() + (DOCS / "python.md").read_text().partition("## Clips")[2]


@pytest.fixture(autouse=True)
def clip_files(folder, small_clip):
    """clip.y4m, and in masks/ a square that moves with it."""
    lc.write_clip("clip.y4m", small_clip)
    Path("masks").mkdir()
    for number in range(20):
        mask = Image.new("L", (48, 32))
        mask.paste(255, (26 - number, 8, 42 - number, 24))
        mask.save(f"masks/{number}.png")


def facts(path):
    clip = lc.read_clip(path)
    return clip.format.width, clip.format.height, clip.format.frame_rate, clip.count


def test_a_clip_comes_back_in_its_own_format_within_its_rate(run, small_clip, luma_psnrs):
    report = run("encode clip.y4m --bitrate 16k --gop 8 -o clip.lyc --json").report
    assert 3900 < report["bytes"] == Path("clip.lyc").stat().st_size <= 4000
    assert run("info clip.lyc --json").report | {"output": "clip.lyc"} == report
    run("decode clip.lyc -o out.y4m")
    assert lc.read_clip("out.y4m").format == small_clip.format
    assert luma_psnrs(lc.read_clip("out.y4m").frames).min() > 35

    run("cut clip.lyc -o small.lyc --bitrate 4k --scale 2 --every 2")
    run("decode small.lyc -o small.y4m")
    run("decode clip.lyc -o same.y4m --bitrate 4k --scale 2 --every 2")
    assert (facts("small.y4m"), Path("small.lyc").stat().st_size <= 1000) == ((24, 16, 5, 10), True)
    assert Path("small.y4m").read_bytes() == Path("same.y4m").read_bytes()

    Path("torn.lyc").write_bytes(Path("clip.lyc").read_bytes()[:2000])
    assert "cut off" in run("decode torn.lyc -o torn.y4m").err
    assert facts("torn.y4m")[3] == 16


def test_moving_masks_come_back_with_the_frames(run):
    run("send clip.y4m --regions masks --priority 1=8 --outline exact --bitrate 30k --to a.kiss")
    run("receive --from a.kiss -o out.y4m --regions-out labels")
    sent, heard = (lc.read_clip("out.y4m", regions=folder).frames for folder in ("masks", "labels"))
    assert all(np.array_equal(one.regions, other.regions) for one, other in zip(sent, heard, strict=True))


def test_clips_and_a_picture_at_once_get_a_file_each(run, psnr, luma_psnrs):
    report = run("send clip.y4m --bitrate 30k --gop 4 --to a.kiss --json").report
    assert report["bytes"] <= 30_000 / 8 * 2
    run("send clip.y4m --frames 6 --bitrate 30k --gop 4 --to b.kiss")
    run("send photo.png --packets 24 --to c.kiss")
    run("channel --from a.kiss --to lossy.kiss --model loss:0.1 --seed 1")
    report = run("receive --from lossy.kiss --from b.kiss --from c.kiss -o out.y4m --json").report
    paths = {facts(clip["path"])[3]: clip["path"] for clip in report["clips"]}
    assert (sorted(paths), "out.y4m" in paths.values()) == ([6, 20], True)
    assert luma_psnrs(lc.read_clip(paths[20]).frames).mean() > 35
    assert psnr(report["pictures"][0]["path"]) > 30
    (clip,) = run("info b.kiss --json").report["clips"]
    assert (clip["frames"], clip["complete_groups"], clip["lost_groups"]) == (6, 2, 0)
    (clip,) = run("receive --from b.kiss -o picture.png --json").report["clips"]
    assert clip["path"] == f"picture-{clip['clip']}.y4m"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("encode torn.y4m -o out.lyc", "cut off in frame 9"),
        ("encode missing.mp4 -o out.lyc", "cannot read missing.mp4"),
        ("encode clip.y4m -o out.lyc --regions mask.png", "128x96, but the picture is 48x32"),
        ("encode clip.y4m -o out.lyc --regions masks --priority 2=4", "region 2"),
        ("encode clip.y4m -o out.lyc --box 1,1,9,9 --priority 2=4", "region 2"),
        ("encode clip.y4m -o out.lyc --box 1,1,9,9 --priority 0=0 --priority 1=0", "nothing to send"),
        ("send masks --regions masks --to out.kiss", "give --bitrate"),
        ("send stream.lyc --to out.kiss", "is a coded stream"),
        ("decode stream.lyc -o out.y4m", "not a clip's stream"),
        ("decode capture.kiss -o out.y4m", "layercast receive"),
        ("encode clip.y4m -o out.lyc --priority 1=4", "no regions"),
        ("encode clip.y4m -o out.lyc --regions 5", "not segmented"),
        ("encode clip.y4m -o out.lyc --size 900", "budget is --bitrate"),
        ("encode clip.y4m -o out.lyc --lossless", "--lossless is for still pictures"),
        ("encode clip.y4m -o out.lyc --bitrate fast", "--bitrate must be a number"),
        ("encode clip.y4m -o out.lyc --bitrate 10", "too low"),
        ("encode clip.y4m -o out.mp4", "is a .lyc file"),
        ("encode camera:0 -o out.lyc", "--frames"),
        ("encode photo.png -o out.lyc --gop 4", "--gop is for clips"),
        ("cut photo.png -o out.lyc --scale 2", "not a clip's stream"),
        ("cut photo.png -o out.y4m --scale 2", "is a .lyc file"),
        ("receive --from torn.y4m -o out.y4m --record torn.y4m", "would overwrite"),
        ("send torn.y4m --to out.kiss", "cut off"),
        ("send clip.y4m --to out.kiss --packets 9", "budget is --bitrate"),
        ("send clip.y4m --to out.kiss --extra 9", "--extra is for still pictures"),
        ("send camera:0 --to out.kiss", "fill the disk"),
        ("simulate clip.y4m --channel clean --codec x264 --scale 5", "even sides, not 10x7"),
        ("simulate clip.y4m --channel clean --codec avif", "native, x264"),
        ("simulate clip.y4m --channel clean --codec x264 --box 1,1,9,9 --priority 1=4", "--priority"),
    ],
)
def test_mistakes_get_one_line_and_no_file(run, line, message):
    Path("torn.y4m").write_bytes(Path("clip.y4m").read_bytes()[:20_000])
    Path("stream.lyc").write_bytes(lc.encode(np.zeros((2, 2), np.uint8)))
    Path("capture.kiss").write_bytes(b"\xc0\0packet\xc0")
    assert message in run(line, status=2).err.splitlines()[-1]
    assert not list(Path().glob("out.*"))


def test_frames_with_nothing_to_show_get_a_note(run):
    line = "encode clip.y4m -o out.lyc --frames 2 --regions masks --priority 0=0"
    assert "blank" not in run(line).err
    assert "will be blank" in run(line + " --priority 1=0").err


def test_priority_shows_in_the_regions_score(run):
    line = "simulate clip.y4m --channel clean --bitrate 6k --regions masks --trials 1 --workers 1 --json"
    plain, favoured = (run(line + more).report for more in ("", " --priority 1=16"))
    assert favoured["region_psnr"]["1"] > plain["region_psnr"]["1"] + 1
    assert plain["mean_psnr"] == pytest.approx(np.mean(list(plain["frame_psnr"].values())))


def test_the_manuals_examples_run(run):
    def blocks(language):
        return "".join(re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL))

    Path("clips.toml").write_text(
        re.sub(r"trials = \d+", "trials = 2", blocks("toml")).replace("128k", "20k")
    )
    for line in blocks("sh").replace("128k", "20k").replace("32k", "5k").splitlines():
        quick = " --trials 2 --workers 1" * ("simulate" in line or "sweep" in line)
        outcome = run(line.removeprefix("layercast ") + quick + " --json")
    assert {point["rival"] for point in json.loads(outcome.out)["points"]} == {"layercast", "x264"}
    exec(blocks("python").replace("128_000", "20_000"), {"lc": lc})
    assert facts("received.y4m") == facts("copy.y4m") == facts("clip.y4m")
