import json
import subprocess
import sys
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np
import pytest
from PIL import Image

from layercast.cli import main

READY = "ready: listening on "


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def report(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, small_photo):
    """Every test works in a folder of its own, which holds photo.png and mask.png."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    rows, columns = np.indices(small_photo.shape[:2])
    Image.fromarray(small_photo).save("photo.png")
    Image.fromarray(np.hypot(rows - 40, columns - 54) < 24).save("mask.png")
    return tmp_path


@pytest.fixture
def run(capsys):
    """Run a command line in this process, and expect this exit status."""

    def run(line, *more, status=0):
        outcome = Outcome(main([*line.split(), *more]), *capsys.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return run


class Process(subprocess.Popen):
    def line_with(self, text):
        for line in self.stderr:
            if text.encode() in line:
                return line.decode().strip()
        pytest.fail(f"the process ended without saying {text!r}")

    def address(self):
        return self.line_with(READY).removeprefix(READY)

    def outcome(self):
        out, err = self.communicate(timeout=200)
        return Outcome(self.returncode, out.decode(), err.decode())


@pytest.fixture
def start():
    """Start a command line as a process of its own, which ends with the test."""
    with ExitStack() as stack:

        def start(line, **settings):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
            process = Process([sys.executable, "-m", "layercast", *line.split()], **pipes | settings)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def psnr(small_photo):
    """A picture file's PSNR against photo.png."""

    def psnr(path, where=...):
        with Image.open(path) as image:
            error = (np.asarray(image, float) - small_photo)[where]
        return 10 * np.log10(255**2 / np.mean(error**2))

    return psnr
