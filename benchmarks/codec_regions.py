"""What outlines cost, and what regions gain or lose.

    python benchmarks/codec_regions.py outlines SILHOUETTES SEGMENTED
    python benchmarks/codec_regions.py splits SEGMENTED PHOTOGRAPHS
    python benchmarks/codec_regions.py priorities OBJECTS

SEGMENTED holds NAME.jpg with NAME.labels.png, and OBJECTS holds NAME.jpg with its mask NAME.png.
`outlines` needs pbmtojbg, from JBIG-KIT.
"""

import argparse
import subprocess
from pathlib import Path

import numpy as np
from codec_pictures import RATES, coded, psnr, row, saved
from PIL import Image

import layercast as lc

TILES = 6
SHARES = (1 / 8, 1 / 4, 1 / 2)


def segmentations(folder):
    for path in sorted(folder.glob("*.labels.png")):
        yield lc.read_image(path.with_suffix("").with_suffix(".jpg")), np.asarray(Image.open(path))


def jbig_size(mask):
    one_stripe = ["pbmtojbg", "-q", "-s", "4000", "-m", "0"]
    return len(subprocess.run(one_stripe, input=saved(mask, "PPM"), capture_output=True, check=True).stdout)


def outlines(silhouettes, segmented):
    sizes, overlaps = [], []
    for path in sorted(silhouettes.glob("*.png")):
        mask = np.asarray(Image.open(path).convert("L")) > 127
        stream, jbig = lc.encode_regions(mask), jbig_size(mask)
        early = [lc.decode_regions(stream[: max(int(share * jbig), 16)]) > 0 for share in SHARES]
        sizes.append((len(stream), jbig))
        overlaps.append([(each & mask).sum() / (each | mask).sum() for each in early])
    maps = [labels for _, labels in segmentations(segmented)]
    edges = sum(np.count_nonzero(np.diff(labels, axis=axis)) for labels in maps for axis in (0, 1))
    row("IoU from 1/8, 1/4 and 1/2 of JBIG's bytes", *np.mean(overlaps, axis=0), digits=3)
    row("exact silhouettes, bytes: layercast, JBIG", *np.mean(sizes, axis=0), digits=0)
    row(
        "exact segmentations, bits a pixel edge",
        sum(8 * len(lc.encode_regions(each)) for each in maps) / edges,
    )


def splits(segmented, photographs):
    """A collage fills the regions of a segmentation from the first six photographs in turn."""
    tiles = [lc.read_image(path) for path in sorted(photographs.glob("*.png"))[:TILES]]

    def collage(labels):
        height, width = labels.shape
        return np.choose(labels[..., None] % TILES, [tile[:height, :width] for tile in tiles])

    def gains(image, labels, split):
        return [
            psnr(image, coded(image, rate, regions=labels, split=split))
            - psnr(image, coded(image, rate, regions=None))
            for rate in RATES[1:]
        ]

    photos = list(segmentations(segmented))
    row("dB against no regions, at bpp", *map(str, RATES[1:]))
    for name, cases in (
        ("collages", [(collage(labels), labels) for _, labels in photos]),
        ("photographs", photos),
    ):
        for split in ("auto", "always", "never"):
            row(f"{name}, split={split}", *np.mean([gains(*case, split) for case in cases], axis=0))


def priorities(objects):
    row("dB against no regions, at 0.25 bpp", "in the object", "around it")
    for weight in (4, 16, 64):
        changes = []
        for path in sorted(objects.glob("*.jpg")):
            image, mask = lc.read_image(path), lc.read_regions(path.with_suffix(".png"), path) > 0
            plain, favoured = (
                coded(image, 0.25, regions=None),
                coded(image, 0.25, regions=mask, priority={1: weight}),
            )
            changes.append(
                [psnr(image[part], favoured[part]) - psnr(image[part], plain[part]) for part in (mask, ~mask)]
            )
        row(f"priority {weight}", *np.mean(changes, axis=0))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (outlines, splits, priorities)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("folders", nargs="+", type=Path)
    arguments = parser.parse_args()
    tables[arguments.table](*arguments.folders)
