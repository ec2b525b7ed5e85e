"""The experiments of Grosbois, Santa-Cruz and Ebrahimi on regions of interest in JPEG 2000.

    python benchmarks/jpeg2000_goldhill.py GOLDHILL_720x576 [--plot curves.png]

The paper gives its regions' areas but not their places, so each is a square in the middle.
"""

import argparse
from pathlib import Path
from unittest.mock import patch

import numpy as np
from codec_pictures import budget, psnr, row
from matplotlib.figure import Figure

import layercast as lc
from layercast.codec import describe
from layercast.codec.jpeg2000 import quantiser, shifting
from layercast.codec.jpeg2000.blocks import code_block
from layercast.codec.jpeg2000.encoder import USUAL_STEP
from layercast.codec.jpeg2000.geometry import Tile
from layercast.codec.jpeg2000.support import carried
from layercast.codec.jpeg2000.transform import analyse

SHARES, USUAL_SHARE = (0.054, 0.15, 0.295), 0.15
LEVELS, LARGE_SHIFT = 5, 14
RATES = (0.1, 0.2, 0.4, 0.8, 1.6)
METHODS = {
    "no region": None,
    "maxshift": {},
    "maxshift-like, shift 5": {"roi": "maxshift-like", "roi_shift": 5},
    "maxshift-like, shift 11": {"roi": "maxshift-like", "roi_shift": 11},
    "scaling, shift 4": {"roi": "scaling", "roi_shift": 4},
    "scaling, shift 14": {"roi": "scaling", "roi_shift": 14},
}


def square(image, share):
    half, (rows, columns) = np.sqrt(share * image.size) / 2, np.indices(image.shape) + 0.5
    return (abs(rows - image.shape[0] / 2) < half) & (abs(columns - image.shape[1] / 2) < half)


def encoded(image, mask, options):
    return lc.encode(image, codec="jpeg2000", **({} if options is None else {"regions": mask, **options}))


def scores(image, mask, data):
    shown = lc.decode(data).pixels
    return [psnr(image[part], shown[part]) for part in (mask, ~mask)]


def pair(image, mask, data):
    return "{:.1f} / {:.1f}".format(*scores(image, mask, data))


def scaled_bytes(image, mask, shift, keeps_fractions):
    """Of the block coder's codewords under Part 2's scaling, with every plane of padding coded."""
    regions, side, total = carried(mask, LEVELS, False), Tile(*image.shape, 1, LEVELS).block_height, 0
    for subband, values in analyse(image[..., None], 0, LEVELS, False):
        values = values / (USUAL_STEP * 2.0 ** (subband.orientation.bit_count() - subband.level))
        lifted = (values if keeps_fractions else np.trunc(values)) * 2**shift
        indices = np.where(regions[subband], lifted, values).astype(np.int32)
        for top in range(0, values.shape[0], side):
            for left in range(0, values.shape[1], side):
                area = np.s_[top : top + side, left : left + side]
                block = code_block(indices[area], values[area], subband.orientation)
                total += len(block.data) if block else 0
    return total


def padding(image):
    plain, plain_file = scaled_bytes(image, square(image, 0), 0, False), len(encoded(image, None, None))
    row("bpp with no region", 8 * plain / image.size)
    row("% more bytes, for a region of", *(f"{share:.1%}" for share in SHARES))
    masks = [square(image, share) for share in SHARES]
    for name, keeps_fractions in ("fraction bits", True), ("zeros", False):
        sizes = [scaled_bytes(image, mask, LARGE_SHIFT, keeps_fractions) for mask in masks]
        row(
            f"shift {LARGE_SHIFT}, padded with {name}",
            *(100 * (size / plain - 1) for size in sizes),
            digits=1,
        )
    row(
        "a Maxshift file",
        *(100 * (len(encoded(image, mask, {})) / plain_file - 1) for mask in masks),
        digits=1,
    )


def fraction_bit(image, mask):
    row("whole Maxshift file", "dB, region / background")
    row("with OpenJPEG's fraction bit set", pair(image, mask, encoded(image, mask, {})))
    with patch.object(quantiser, "shift_up", lambda *given: shifting.shift_up(*given[:-1], True)):
        row("with that zero too", pair(image, mask, encoded(image, mask, {})))


def least_shifts(image):
    mask = np.zeros(image.shape, bool)
    mask[200:400, 200:400] = True
    levels = range(1, 8)
    row("levels", *map(str, levels))
    row(
        "least shift",
        *(describe(encoded(image, mask, {"levels": each}))["roi_shift"] for each in levels),
        digits=0,
    )


def low_shifts(image, mask):
    shifts = (2, 3, 4, 5, 6, 7, 9, 11)
    files = [encoded(image, mask, {"roi": "maxshift-like", "roi_shift": shift}) for shift in shifts]
    row("maxshift-like, shift", *map(str, shifts))
    row("bpp of the whole file", *(8 * len(file) / image.size for file in files))
    row("dB of the whole file", *(psnr(image, lc.decode(file).pixels) for file in files), digits=1)


def progress(image, mask, files):
    row("dB, region / background, at bpp", *map(str, RATES))
    for name, file in files.items():
        row(name, *(pair(image, mask, file[: budget(image, rate)]) for rate in RATES))


def plot(image, mask, files, path):
    figure, rates = Figure(figsize=(10, 3), layout="constrained"), np.geomspace(0.02, 3.4, 40)
    curves = {
        name: np.array([scores(image, mask, files[name][: budget(image, rate)]) for rate in rates])
        for name in ("no region", "maxshift", "maxshift-like, shift 5", "scaling, shift 4")
    }
    plain = curves.pop("no region")
    for axes, (name, curve) in zip(figure.subplots(1, 3, sharey=True), curves.items(), strict=True):
        for part, (label, colour) in enumerate((("region", "C3"), ("background", "C0"))):
            axes.plot(rates, curve[:, part], colour, label=label)
            axes.plot(rates, plain[:, part], f"{colour}:", label=f"{label}, plain file")
        axes.set(title=name, xlabel="bits a pixel decoded", ylabel="PSNR, dB")
        axes.label_outer()
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    picture = lc.read_image(arguments.picture)
    region = square(picture, USUAL_SHARE)
    whole_files = {name: encoded(picture, region, options) for name, options in METHODS.items()}
    padding(picture)
    fraction_bit(picture, region)
    least_shifts(picture)
    low_shifts(picture, region)
    progress(picture, region, whole_files)
    if arguments.plot:
        plot(picture, region, whole_files, arguments.plot)
