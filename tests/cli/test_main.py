import subprocess
import sys
from pathlib import Path

import numba
import pytest

from layercast.cli import COMMANDS
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import announcing


def test_help_loads_nothing_heavy():
    script = "import sys, layercast.cli; layercast.cli.main(['--help']); print(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split()
    assert {name.encode() for name in COMMANDS} <= set(words)
    assert not {b"numpy", b"numba", b"trio", b"PIL"} & set(words)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_and_json(run, command):
    assert "--json" in run(f"{command} --help").out


def test_compiling_is_announced_once_and_only_when_it_happens(capsys):
    first, second = numba.njit(lambda: 1), numba.njit(lambda: 2)
    for notices in 1, 0:
        with announcing():
            uses_kernels(lambda: first() + second())()
        assert capsys.readouterr().err.count("compiling kernels") == notices


BAD_INPUT = {
    "encode gone.png -o kept.png": "gone.png: no such file",
    "encode notes.txt -o kept.png": "not a picture",
    "encode cut.png -o kept.png": "cut off",
    "encode photo.png -o photo.png": "overwrite",
    "encode photo.png --output=-": "name a file",
    "encode photo.png -o gone/out.lyc": "no folder",
    "encode photo.png -o kept.png --size 2": "least",
    "encode photo.png -o kept.png --size many": "--size",
    "encode photo.png -o kept.png --size 900 --bpp 1": "not both",
    "encode photo.png -o kept.png --bpp nan": "--bpp",
    "encode photo.png -o kept.png --order size": "resolution",
    "encode photo.png -o kept.png --sizee 900": "--size",
    "encode photo.png -o kept.png --regions 0": "regions",
    "encode photo.png -o kept.png --box 1,2,3": "X,Y,W,H",
    "encode photo.png -o kept.png --box 1,1,9,9 --priority face": "LABEL=WEIGHT",
    "encode photo.png -o kept.png --regions mask.png --priority 7=2": "7",
    "encode photo.png": "--output",
    "decode photo.png -o kept.png": "not a layercast stream",
    "decode notes.txt -o kept.png --scale 3": "power of two",
    "decode notes.txt -o out.doc": ".png",
    "info notes.txt": "neither",
    "send photo.png --to kept.png --packets 0": "packet",
    "send photo.png --to kept.png --packet-size 4": "least",
    "send photo.png --to kept.png --expect los:0.1": "loss",
    "send photo.png --to kept.png --preset lora-sf13": "lora-sf1",
    "send photo.png --to kept.png --rate fast": "--rate",
    "send photo.png --to kept.png --skip 4": "--extra",
    "send photo.png --to tcp://127.0.0.1:9": "udp://",
    "send photo.png --to udp://127.0.0.1:0": "port",
    "channel --from gone --to kept.png --model clean": "no such file",
    "channel --from notes.txt --to kept.png --model loss:2": "loss",
    "receive --from gone -o new-folder": "no such file",
    "receive --from notes.txt -o kept.png --timeout never": "never",
    "simulate photo.png gone.png --channel clean": "gone.png",
    "simulate photo.png --channel clean --trials 0": "trials",
    "demo gone.png": "gone.png",
    "demo photo.png --packets 0": "packet",
    "demo photo.png --link carrier-pigeon": "udp",
    "transmit photo.png": "transmit",
}


@pytest.mark.parametrize("line", BAD_INPUT)
def test_bad_input_gets_one_line_and_touches_no_file(run, folder, line):
    Path("notes.txt").write_text("some words")
    Path("kept.png").write_text("an earlier result")
    Path("cut.png").write_bytes(Path("photo.png").read_bytes()[:999])
    before = {path: path.read_bytes() for path in folder.iterdir()}
    outcome = run(line, status=2)
    last = outcome.err.splitlines()[-1]
    assert last.startswith("layercast: ") and BAD_INPUT[line] in last
    assert not outcome.out
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
    assert run(line, "--json", status=2).report == {"error": last.removeprefix("layercast: ")}


def test_a_name_is_never_markup_and_never_steers_the_terminal(run):
    assert "[/bold]:smile:\\x1b[2J\\n.png" in run("info", "[/bold]:smile:\x1b[2J\n.png", status=2).err
