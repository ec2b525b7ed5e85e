"""Our JPEG 2000 encoder beside OpenJPEG's, which comes from Pillow.

    python benchmarks/jpeg2000_peer.py quality FOLDER_OF_PHOTOGRAPHS
    python benchmarks/jpeg2000_peer.py regions|speed OBJECTS

OBJECTS holds NAME.jpg with its mask NAME.png.
"""

import argparse
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np
from codec_pictures import PEERS, RATES, budget, coded, opened, peer_psnr, psnr, row, saved

import layercast as lc

OURS = {"codec": "jpeg2000"}
METHODS = {
    "maxshift": {},
    **{f"maxshift-like, shift {shift}": {"roi": "maxshift-like", "roi_shift": shift} for shift in (7, 5)},
    **{f"scaling, shift {shift}": {"roi": "scaling", "roi_shift": shift} for shift in (4, 2)},
}


def openjpeg(image, rate):
    """In one layer, which is its best. With no rate, lossless."""
    lossy = {"irreversible": True, "quality_layers": [24 / rate]} if rate else {}
    return saved(image, "JPEG2000", no_jp2=True, mct=1, **lossy)


def objects(folder):
    return [
        (lc.read_image(path), lc.read_regions(path.with_suffix(".png"), path) > 0)
        for path in sorted(folder.glob("*.jpg"))
    ]


def quality(folder):
    scores, sizes = [], []
    for image in map(lc.read_image, sorted(folder.glob("*.png"))):
        longest = lc.encode(image, budget(image, RATES[-1]), **OURS)
        scores.append(
            [
                peer_psnr(image, *PEERS["OpenJPEG"]),
                [psnr(image, coded(image, rate, order="resolution", **OURS)) for rate in RATES],
                [psnr(image, coded(image, rate, **OURS)) for rate in RATES],
                [psnr(image, lc.decode(longest[: budget(image, rate)]).pixels) for rate in RATES],
            ]
        )
        sizes.append((len(lc.encode(image, lossless=True, **OURS)), len(openjpeg(image, None))))
    row("dB at bpp", *map(str, RATES))
    names = "OpenJPEG, one layer", "layercast, one layer", "layercast, quality layers", "its 1 bpp file, cut"
    for name, means in zip(names, np.mean(scores, axis=0), strict=True):
        row(name, *means)
    row("lossless bytes / OpenJPEG's", np.divide(*np.sum(sizes, axis=0)), digits=3)


def regions(folder):
    row("dB against OpenJPEG at 0.25 bpp", "in the object", "around it")
    cases = [(image, mask, opened(openjpeg(image, 0.25))) for image, mask in objects(folder)]
    for name, options in METHODS.items():
        changes = []
        for image, mask, plain in cases:
            shown = coded(image, 0.25, regions=mask, **OURS, **options)
            changes.append(
                [psnr(image[part], shown[part]) - psnr(image[part], plain[part]) for part in (mask, ~mask)]
            )
        row(name, *np.mean(changes, axis=0), digits=1)


def seconds(action):
    start = process_time()
    action()
    return process_time() - start


def speed(folder, runs=8):
    """Processor time. The encoders take turns, so that a busy machine slows them alike."""
    rates, cases = (0.25, 1.0, 4.0, None), objects(folder)
    times = np.empty((runs, len(cases), len(rates), 4))
    for run, case, column in np.ndindex(times.shape[:3]):
        (image, mask), rate = cases[case], rates[column]
        ours = partial(lc.encode, image, rate and budget(image, rate), lossless=rate is None, **OURS)
        favouring = [partial(ours, regions=mask, roi=roi) for roi in ("maxshift", "scaling")]
        actions = partial(openjpeg, image, rate), ours, *favouring
        times[run, case, column] = [seconds(action) for action in actions]
    peer, *others = times.min(axis=0).mean(axis=0).T
    row("encoding, at bpp", *(str(rate or "lossless") for rate in rates))
    row("OpenJPEG, ms", *1000 * peer, digits=0)
    for name, taken in zip(("no region", "maxshift", "scaling"), others, strict=True):
        row(f"{name}, times that", *taken / peer, digits=1)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (quality, regions, speed)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    tables[arguments.table](arguments.folder)
