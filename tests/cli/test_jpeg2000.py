from pathlib import Path

import numpy as np
import pytest
from PIL import Image


@pytest.mark.parametrize(("name", "container"), [("a.jp2", "jp2"), ("a.J2K", "codestream")])
def test_the_suffix_makes_a_standard_file_that_decode_and_info_read(run, name, container):
    run(f"encode photo.png -o {name} --size 1500 --regions mask.png")
    assert 1480 <= Path(name).stat().st_size <= 1500
    facts = run(f"info {name} --json").report
    assert (facts["codec"], facts["container"], facts["width"]) == ("jpeg2000", container, 128)
    assert facts["roi_shift"] > 8
    run(f"decode {name} -o whole.png")
    with Image.open(name) as theirs, Image.open("whole.png") as ours:
        assert np.array_equal(theirs, ours)
    assert run(f"decode {name} -o part.png --size 700 --scale 2 --json").report["width"] == 64


@pytest.mark.parametrize("mode", ["L", "RGBA", "I;16"])
def test_a_jp2_file_says_what_its_channels_are(run, mode):
    with Image.open("photo.png") as photo:
        original = photo.convert("L").convert(mode) if mode == "I;16" else photo.convert(mode)
    original.save("in.png")
    run("encode in.png -o a.jp2 --lossless")
    with Image.open("a.jp2") as read:
        assert read.mode == mode
        assert np.array_equal(read, original)
    assert (b"cdef" in Path("a.jp2").read_bytes()[:120]) == mode.endswith("A")


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("--codec webp", "write a .lyc"),
        ("--roi scaling --box 1,1,9,9", "write a .lyc"),
        ("--size 120", "boxes"),
    ],
)
def test_what_no_jp2_file_can_hold_is_refused(run, flags, reason):
    assert reason in run(f"encode photo.png -o a.jp2 {flags}", status=2).err
    assert not Path("a.jp2").exists()
