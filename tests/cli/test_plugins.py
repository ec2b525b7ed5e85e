"""The baselines and the examples of plug-ins, through the commands."""

import re
import shutil
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
CODEC, SCHEME = "examples/own_codec.py:Cosines", "examples/own_scheme.py:Thrice"
CHANNEL = "examples/own_channel.py:Tumbling"


@pytest.fixture(autouse=True)
def examples(folder):
    shutil.copytree(EXAMPLES, folder / "examples")


@pytest.mark.parametrize("codec", ["jpeg", "webp", "avif", "openjpeg"])
def test_a_baseline_crosses_a_lossy_link(run, psnr, codec):
    plan = run(f"send photo.png --to sent.kiss --codec {codec} --packets 24 --expect loss:0.2 --json").report
    assert run("channel --from sent.kiss --to heard.kiss --model loss:0.2 --seed 1").err
    assert run("receive --from heard.kiss -o out.png --json").report["lost"] > 0
    assert psnr("out.png") > max(plan["plan"]["psnr"] - 0.1, 25)
    (stream,) = run("info heard.kiss --json").report["streams"]
    assert stream["picture"]["codec"] == codec.replace("openjpeg", "jpeg2000")


def test_a_codec_is_used_only_where_it_is_named(run, psnr):
    run(f"encode photo.png -o photo.lyc --size 6000 --codec {CODEC}")
    assert "'Cosines'" in run("decode photo.lyc -o out.png", status=2).err
    run(f"decode photo.lyc -o out.png --plugin {CODEC}")
    run(f"decode photo.lyc -o early.png --size 600 --plugin {CODEC}")
    assert psnr("out.png") > psnr("early.png") + 3 > 17
    assert run(f"info photo.lyc --plugin {CODEC} --json").report["codec"] == "Cosines"


def test_a_codec_a_scheme_and_a_channel_work_together(run, psnr):
    run(f"send photo.png --to sent.kiss --packets 45 --codec {CODEC} --scheme {SCHEME}")
    run(f"channel --from sent.kiss --to heard.kiss --model {CHANNEL}:period=9,away=1 --seed 1")
    run("receive --from heard.kiss -o out.png", status=1)
    report = run(f"receive --from heard.kiss -o out.png --plugin {CODEC} --plugin {SCHEME} --json").report
    assert report["received"] == 45 * 8 / 9
    run(f"encode photo.png -o photo.lyc --size {15 * 248} --codec {CODEC}")
    run(f"decode photo.lyc -o whole.png --plugin {CODEC}")
    assert psnr("out.png") == psnr("whole.png")


def test_the_manuals_commands_run(run, psnr):
    page = (EXAMPLES.parent / "docs/plugins.md").read_text(encoding="utf-8")
    for line in re.findall(r"^layercast (\w+ .*examples/.*)", page, re.MULTILINE):
        run(line.replace("--trials 20", "--trials 2"))
    assert psnr("received.png") > 15


def test_the_demo_refuses_a_plug_in_before_it_starts(run):
    assert "simulate" in run(f"demo photo.png --no-view --codec {CODEC}", status=2).err
