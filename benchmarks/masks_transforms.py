"""Each transform on each kind of region, made from training pictures. transform="auto" follows this table.

python benchmarks/masks_transforms.py FOLDER_OF_TRAINING_PICTURES
"""

import argparse
from pathlib import Path

import numpy as np
from codec_pictures import budget, psnr, row
from masks_made import blob, lettering, patches, printed, scanned

import layercast as lc

SHAPE = (320, 320)
TRANSFORMS = ("symmetric", "masked", "projections")
LETTER_SIZES = (14, 20, 28, 40)
RATES = (0.5, 2.0)


def scenes(folder):
    """For each kind, pictures with their labels and priorities."""
    pictures = [lc.read_image(path)[: SHAPE[0], : SHAPE[1], :3] for path in sorted(folder.glob("*.png"))[:16]]
    fours = [pictures[first : first + 4] for first in range(0, len(pictures), 4)]
    covers = [lettering(SHAPE, size, size) for size in LETTER_SIZES]
    maps = [patches(SHAPE, seed) for seed in range(len(fours))]
    yield "cut-outs", [(four[0], blob(SHAPE, seed), {0: 0}) for seed, four in enumerate(fours)]
    yield "collages", [(np.choose(m[..., None], four), m, None) for m, four in zip(maps, fours, strict=True)]
    for name, make in (("hard-edged text", printed), ("scanned text", scanned)):
        yield name, [(make(four[1], c), c > 0.5, None) for c, four in zip(covers, fours, strict=True)]


def scores(image, labels, priority, rate):
    """PSNR where the picture is sent, or with no rate the bits a pixel of a lossless stream."""
    sent, size = labels if priority else ..., rate and budget(image, rate)
    cut = {"regions": labels, "priority": priority, "split": "always", "outline": "exact"}
    for options in ({"regions": None}, *(cut | {"transform": choice} for choice in TRANSFORMS)):
        data = lc.encode(image, size, lossless=rate is None, **options)
        yield psnr(image[sent], lc.decode(data).pixels[sent]) if rate else 8 * len(data) / labels.size


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    row("", "no regions", *TRANSFORMS)
    for kind, cases in scenes(parser.parse_args().folder):
        for rate in (*RATES, None):
            name = f"{kind}, dB at {rate} bits a pixel" if rate else f"{kind}, lossless bits a pixel"
            row(name, *np.mean([list(scores(*case, rate)) for case in cases], axis=0))
