"""The manual's examples, run as they are printed."""

import re
import runpy
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/usage.md").read_text(), re.DOTALL)


def test_the_commands_run(run, psnr):
    for line in "".join(blocks("sh")).splitlines():
        if not line.startswith("layercast demo"):  # test_demo.py runs it at a faster rate.
            run(line.removeprefix("layercast "))
    assert psnr("received.png") > 30


def test_the_python_runs():
    (block,) = blocks("python")
    exec(block, names := {})
    assert names["preview"].regions.any()


def test_the_radio_example_repairs_its_losses(monkeypatch, capsys, psnr):
    monkeypatch.setattr(sys, "argv", ["own_radio.py", "photo.png", "out.png"])
    runpy.run_path(str(ROOT / "examples/own_radio.py"))
    assert re.fullmatch(r"[345]\d of 60 packets arrived, [1-9]\d* were repaired\n", capsys.readouterr().out)
    assert psnr("out.png") > 30
