"""The baselines and the examples of plug-ins, through the commands."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from layercast.media import write_image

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


def test_what_a_plug_in_prints_stays_out_of_the_json(run):
    source = Path(CODEC.partition(":")[0]).read_text(encoding="utf-8")
    Path("loud.py").write_text(re.sub(r"(def encode.*\n)", r"\1        print('at work')\n", source))
    outcome = run("simulate photo.png --channel clean --trials 1 --codec loud.py:Cosines --json")
    assert "at work" in outcome.err
    assert outcome.report["trials"] == 1


def test_the_demo_refuses_a_plug_in_before_it_starts(run):
    assert "simulate" in run(f"demo photo.png --no-view --codec {CODEC}", status=2).err


HOARDERS = """
import numpy as np
from types import SimpleNamespace

class Codec:
    kept = None

    def encode(self, pixels, size):
        self.kept = pixels
        return b"x"

    def decode(self, data, shape):
        return np.full(shape, 128, np.uint8) if self.kept is None else self.kept

class Scheme:
    kept = b""

    def allocate(self, stream, budget, conditions, goal):
        self.kept = stream.data
        return SimpleNamespace(capacity=len(stream.data), packets=lambda stream: [b"x"])

    def collector(self):
        return SimpleNamespace(feed=bool, pieces=lambda: [(0, self.kept)])
"""


def test_what_a_plug_in_keeps_while_sending_does_not_reach_its_receiver(run, psnr, small_photo):
    Path("hoard.py").write_text(HOARDERS)
    write_image("grey.png", np.full_like(small_photo, 128))
    line = "simulate photo.png --channel clean --packets 8 --trials 2 --workers 1 --json"
    assert run(f"{line} --codec hoard.py:Codec").report["psnr"] == pytest.approx(psnr("grey.png"), abs=0.001)
    assert "no picture is shown" in run(f"{line} --scheme hoard.py:Scheme", status=1).err


def test_a_channel_may_state_one_bare_condition_and_may_fail_to_start(run):
    Path("link.py").write_text(
        (EXAMPLES / "own_channel.py").read_text()
        + "class Bare(Tumbling):\n    conditions = lambda self: Tumbling.conditions(self)[0]\n"
        + "class Broken(Tumbling):\n    __init__ = lambda self: open('weights.bin')\n"
    )
    line = "simulate photo.png --packets 8 --trials 2 --workers 1 --json --channel link.py:"
    assert run(line + "Bare").report["psnr"] == run(line + "Tumbling").report["psnr"]
    assert "weights.bin" in run(line + "Broken", status=2).err
