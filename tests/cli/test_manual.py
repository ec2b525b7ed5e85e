"""The manual's examples, run as they are printed."""

import re
import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import layercast as lc

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    ("page", "output"),
    [
        ("README.md", "received.png"),
        ("docs/usage.md", "received.png"),
        ("docs/jpeg2000.md", "preview.png"),
        ("docs/masks.md", "filled.png"),
    ],
)
def test_the_commands_run(run, page, output):
    shutil.copy("photo.png", "page.png")
    # test_demo.py runs the demo, at a faster rate.
    for line in re.findall(r"^layercast (?!demo)([^#\n]*)", "".join(blocks(page, "sh")), re.MULTILINE):
        run(line)
    original, shown = (lc.read_image(name)[30:50, 45:65] for name in ("photo.png", output))
    assert np.mean((original - shown.astype(float)) ** 2) < np.var(original) / 2


def test_the_python_runs(psnr):
    pictures, packets, _ = blocks("docs/python.md", "python")  # test_clips.py runs the last.
    exec(pictures + packets, names := {})
    assert names["preview"].regions.any()
    assert psnr("received.png") > 30
    assert names["receiver"].counts.lost > 0


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in lc.__all__ if f"`{name}" not in page] == []


def test_the_radio_example_repairs_its_losses(monkeypatch, capsys, psnr):
    monkeypatch.setattr(sys, "argv", ["own_radio.py", "photo.png", "out.png"])
    runpy.run_path(str(ROOT / "examples/own_radio.py"))
    assert re.fullmatch(r"[345]\d of 60 packets arrived, [1-9]\d* were repaired\n", capsys.readouterr().out)
    assert psnr("out.png") > 30
