"""Write a sample of every mode, with what it decodes to, into a folder for this format version.

    python tests/compatibility/make_samples.py

Every later release must open them, so a sample that is there is never written again.
Add one for each new mode.
"""

import subprocess
import sys
from fractions import Fraction
from io import BytesIO
from pathlib import Path

import numpy as np
from test_samples import opened

import layercast as lc
from layercast.channel import parse_channel
from layercast.core.stream import VERSION
from layercast.links import KissFraming

FOLDER = Path(__file__).parent / f"version_{VERSION}"
ROWS, COLUMNS = np.indices((37, 50))


def labels_at(time=0):
    """A ring, and a slab that reaches the frame."""
    ring = np.abs(np.hypot(ROWS - 17, COLUMNS - 16 - 1.5 * time) - 9) < 5
    return np.where(ring, 3, np.where(2 * COLUMNS - ROWS > 62, 300, 0))


def picture_at(time=0):
    x, labels = COLUMNS + 0.75 * time, labels_at(time)[..., None]
    waves = np.dstack([np.sin(x * ROWS / 90), np.cos(x / 4 + ROWS / 7), np.sin(np.hypot(x, ROWS) / 2)])
    grain = np.random.default_rng(0).normal(0, 3, waves.shape)
    return np.rint(120 + 45 * waves + grain + (labels == 3) * [60, -50, 0] - (labels == 300) * 50).astype(
        np.uint8
    )


def clip(count=7, regions=True, chroma="420jpeg", bits=8):
    format = lc.ClipFormat(50, 37, Fraction(30000, 1001), chroma, bits)
    frames = []
    for time in range(count):
        samples = picture_at(time).astype(np.uint16) << bits - 8 if bits > 8 else picture_at(time)
        planes = [samples[:: 1 << y, :: 1 << x, number] for number, (y, x) in enumerate(format.halvings)]
        frames.append(lc.VideoFrame(tuple(planes), labels_at(time) if regions else None))
    return lc.Clip(format, frames, count)


def streams():
    picture, labels = picture_at(), labels_at()
    clear = np.dstack([picture, np.where(labels == 300, 0, 255 - ROWS).astype(np.uint8)])
    first, cut_out = {"regions": labels, "priority": {3: 16}}, {"regions": labels, "priority": {0: 0}}
    modes = {
        "plain": {"regions": None},
        "grey": {"image": picture[..., 0]},
        "transparent": {"image": clear},
        "deep": {"image": picture.astype(np.uint16) * 250},
        "visual": {"weighting": "visual"},
        "priority": first | {"split": "never"},
        "split": first | {"split": "always", "outline": "exact", "transform": "symmetric"},
        "resolution": first | {"order": "resolution"},
        "masked": cut_out | {"transform": "masked"},
        "masked-split": first | {"transform": "masked", "split": "always"},
        "projections": cut_out | {"transform": "projections"},
        "scaling": first | {"codec": "jpeg2000", "roi": "scaling", "priority": None, "roi_shift": 2},
        "exact": {"lossless": True, "size": None},
        "exact-regions": first | {"lossless": True, "size": None, "split": "always", "outline": "exact"},
        "exact-deep": {"image": clear[:20, :24].astype(np.uint16) * 250, "lossless": True, "size": None},
    } | {codec: {"codec": codec} for codec in ("jpeg2000", "openjpeg", "avif", "webp", "jpeg")}
    for name, options in modes.items():
        yield f"picture-{name}.lyc", lc.encode(**{"image": picture, "size": 900} | options)
    page = np.where(((ROWS % 12 < 7) & (COLUMNS % 6 < 2))[..., None], 20, picture // 3 + 160).astype(np.uint8)
    yield "picture-text.lyc", lc.encode(page, 900, regions="text")
    yield "picture-maxshift.lyc", lc.encode(picture, 900, regions=labels, codec="jpeg2000")
    yield "outlines.lyc", lc.encode_regions(labels)
    moving = b"".join(lc.encode_clip(clip(), 70_000, gop=4, priority={3: 4, 300: 0}, outline="exact"))
    yield "clip-regions.lyc", moving
    yield "clip-cut.lyc", b"".join(lc.cut_clip(BytesIO(moving), scale=2, every=2))
    yield "clip-plain.lyc", b"".join(lc.encode_clip(clip(regions=False), 50_000))
    yield "clip-deep.lyc", b"".join(lc.encode_clip(clip(2, False, "422", 10), 90_000, gop=1))
    yield "clip-full-colour.lyc", b"".join(lc.encode_clip(clip(3, False, "444"), 90_000))


def captures():
    """Each has been through the channel that it was planned for, so opening it takes the codes' repairs."""
    modes = {scheme: {"scheme": scheme} for scheme in ("equal", "layered", "window", "columns")} | {
        "none": {"scheme": "none", "expect": "clean"},
        "keyed": {"key": "a key for this sample alone"},
        "large": {"packets": 8, "packet_size": 200},
        "lanes": {"packets": 800, "packet_size": 21},
        "bits": {"expect": "bits:3e-3", "packets": 10, "packet_size": 128},
        "ldpc": {"expect": "awgn:snr=4", "packets": 6, "packet_size": 128, "inner": "ldpc"},
        "convolutional": {"expect": "awgn:snr=5", "packets": 6, "packet_size": 128, "inner": "convolutional"},
    }
    for name, options in modes.items():
        options = {"packets": 24, "packet_size": 51, "expect": "loss:0.15"} | options
        yield f"packets-{name}.kiss", captured(lc.Sender(picture_at(), **options), options["expect"])
    yield "clip-packets.kiss", captured(lc.send_clip(clip(), 90_000, gop=4), "loss:0.1")


def captured(packets, channel):
    run = parse_channel(channel).start(np.random.default_rng(1))
    return b"".join(KissFraming().wrap(arrival.frame) for arrival in run.carry(list(packets)) + run.flush())


def sweep(folder):
    from PIL import Image

    folder.mkdir()
    Image.fromarray(picture_at()).save(folder / "picture.png")
    (folder / "sweep.toml").write_text(
        'pictures = "picture.png"\nchannel = ["loss:0.1", "loss:0.3"]\ntrials = 8\n'
        'packets = 12\npacket_size = 64\nscheme = ["auto", "none"]\n'
    )
    subprocess.run(
        [sys.executable, "-m", "layercast", "sweep", "sweep.toml", "-o", "results"], cwd=folder, check=True
    )


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, data in (*streams(), *captures()):
        if not (path := FOLDER / name).exists():
            path.write_bytes(data)
            np.savez_compressed(path.with_suffix(".npz"), **opened(path))
    if not (FOLDER / "sweep").exists():
        sweep(FOLDER / "sweep")
