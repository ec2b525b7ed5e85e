"""The source codec beside its peers, which come from Pillow.

python benchmarks/codec_pictures.py quality|speed|lossless|visual|scaling FOLDER_OF_PHOTOGRAPHS
python benchmarks/codec_pictures.py graphics PICTURE...
"""

import argparse
import io
import os
import time
import tracemalloc
from pathlib import Path
from unittest.mock import patch

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter

import layercast as lc
from layercast.codec import describe
from layercast.codec.subbands import restoration
from layercast.sims.scores import decibels

RATES = (0.125, 0.25, 0.5, 1.0)
PEERS = {
    "JPEG": (
        "JPEG",
        [{"quality": quality, "optimize": True} for quality in (1, 3, 6, 10, 16, 26, 42, 62, 80, 92)],
    ),
    "WebP": (
        "WEBP",
        [{"quality": quality, "method": 6} for quality in (0, 2, 6, 14, 30, 50, 72, 84, 92, 98)],
    ),
    "OpenJPEG": (
        "JPEG2000",
        [
            {"no_jp2": True, "irreversible": True, "mct": 1, "quality_layers": [24 / rate]}
            for rate in (0.11, *RATES, 1.1)
        ],
    ),
    "AVIF": (
        "AVIF",
        [
            {
                "quality": quality,
                "speed": 6,
                "subsampling": "4:4:4",
                "advanced": {"tune": "psnr"},
                "max_threads": 1,
            }
            for quality in (0, 10, 20, 30, 40, 50, 60, 70, 80, 90)
        ],
    ),
}
MS_SSIM_POWERS = (0.0448, 0.2856, 0.3001, 0.2363, 0.1333)


def row(name, *cells, digits=2):
    print(
        "|",
        " | ".join([name, *(cell if isinstance(cell, str) else f"{cell:.{digits}f}" for cell in cells)]),
        "|",
        flush=True,
    )


def budget(image, rate):
    return int(rate * image.shape[0] * image.shape[1] / 8)


def saved(image, kind, **options):
    file = io.BytesIO()
    Image.fromarray(image).save(file, kind, **options)
    return file.getvalue()


def opened(data):
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB"))


def psnr(image, shown):
    return decibels(np.mean((image.astype(float) - shown) ** 2))


def coded(image, rate, **options):
    return lc.decode(lc.encode(image, budget(image, rate), **options)).pixels


def fastest(*actions, runs=7):
    """Seconds for each action. They take turns, so that a busy machine slows them alike."""
    times = np.empty((runs, len(actions)))
    for run, number in np.ndindex(times.shape):
        start = time.perf_counter()
        actions[number]()
        times[run, number] = time.perf_counter() - start
    return times.min(axis=0)


def peer_psnr(image, kind, settings):
    """Interpolated to equal bytes. Below its smallest file, a peer is credited with that file's score."""
    files = sorted((saved(image, kind, **options) for options in settings), key=len)
    wanted = np.log([budget(image, rate) for rate in RATES])
    return np.interp(
        wanted, np.log([len(file) for file in files]), [psnr(image, opened(file)) for file in files]
    )


def ms_ssim(one, other):
    """Of luma, with the five scales and exponents of Wang, Simoncelli and Bovik."""
    pair, score = np.stack([one, other]) @ [0.299, 0.587, 0.114], 1.0
    for scale, power in enumerate(MS_SSIM_POWERS, 1):
        x, y = pair
        mx, my, xx, yy, xy = (
            gaussian_filter(each, 1.5, radius=5)[5:-5, 5:-5] for each in (x, y, x * x, y * y, x * y)
        )
        similarity = (2 * (xy - mx * my) + 7.65**2) / (xx - mx**2 + yy - my**2 + 7.65**2)
        if scale == len(MS_SSIM_POWERS):
            similarity *= (2 * mx * my + 2.55**2) / (mx**2 + my**2 + 2.55**2)
        score *= similarity.mean() ** power
        height, width = x.shape[0] // 2, x.shape[1] // 2
        pair = pair[:, : 2 * height, : 2 * width].reshape(2, height, 2, width, 2).mean(axis=(2, 4))
    return score


def quality(images):
    def ours(**options):
        return np.mean(
            [[psnr(image, coded(image, rate, **options)) for rate in RATES] for image in images.values()],
            axis=0,
        )

    row("bpp", *map(str, RATES))
    row("layercast", *ours())
    row("layercast, in order of resolution", *ours(order="resolution"))
    with patch.object(restoration, "COARSEST_LEVEL", 0):
        row("layercast, without the restoring filter", *ours())
    for name, peer in PEERS.items():
        row(name, *np.mean([peer_psnr(image, *peer) for image in images.values()], axis=0))


def speed(images):
    def times(image):
        size, (kind, settings) = budget(image, 0.5), PEERS["OpenJPEG"]
        ours, theirs = lc.encode(image, size), saved(image, kind, **settings[3])
        return fastest(
            lambda: lc.encode(image, size),
            lambda: saved(image, kind, **settings[3]),
            lambda: lc.decode(ours),
            lambda: Image.open(io.BytesIO(theirs)).load(),
        )

    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    measured = np.array([times(image) for image in images.values()])
    row("median at 0.5 bpp", "layercast, ms", "OpenJPEG, ms", "ratio")
    for name, (ours, theirs) in (("encode", measured.T[:2]), ("decode", measured.T[2:])):
        row(name, 1000 * np.median(ours), 1000 * np.median(theirs), np.median(ours / theirs))


def lossless(images):
    coders = {
        "layercast": lambda image: lc.encode(image, lossless=True),
        "OpenJPEG": lambda image: saved(image, "JPEG2000", no_jp2=True, mct=1),
        "WebP": lambda image: saved(image, "WEBP", lossless=True),
        "PNG": lambda image: saved(image, "PNG", optimize=True),
    }
    row("lossless", "bpp")
    for name, coder in coders.items():
        row(name, np.mean([len(coder(image)) / budget(image, 1) for image in images.values()]))


def visual(images):
    row("bpp", *map(str, RATES))
    for weighting in ("mse", "visual"):
        shown = [
            [(image, coded(image, rate, weighting=weighting)) for rate in RATES] for image in images.values()
        ]
        for name, score, digits in (("MS-SSIM", ms_ssim, 4), ("PSNR", psnr, 2)):
            row(
                f"{name}, {weighting}",
                *np.mean([[score(*pair) for pair in pairs] for pairs in shown], axis=0),
                digits=digits,
            )


def graphics(images):
    row("PSNR with regions=auto (and without)", *map(str, RATES))
    for name, image in images.items():
        cells = []
        for rate in RATES:
            stream, plain = (
                lc.encode(image, budget(image, rate)),
                psnr(image, coded(image, rate, regions=None)),
            )
            shown = lc.decode(stream).pixels
            score = (
                f"exact in {len(stream)} bytes"
                if np.array_equal(shown, image)
                else f"{psnr(image, shown):.2f}"
            )
            cells.append(f"{score} ({plain:.2f})" if describe(stream)["regions"] else score)
        row(name, *cells)


def scaling(images):
    """Mosaics of the same six photographs, so that only the size differs."""
    tiles = [
        image[:512, :768] for image in images.values() if image.shape[0] >= 512 and image.shape[1] >= 768
    ][:6]
    small = np.vstack([np.hstack(tiles[start : start + 2]) for start in (0, 2, 4)])
    row(
        "at 0.5 bpp",
        "encode, ns a pixel",
        "decode, ns a pixel",
        "encode, bytes a pixel",
        "decode, bytes a pixel",
    )
    for image in (small, np.tile(small, (2, 5, 1))):
        pixels, stream = image.size // 3, lc.encode(image, budget(image, 0.5))
        actions = (
            (lambda image=image: lc.encode(image, budget(image, 0.5))),
            (lambda stream=stream: lc.decode(stream)),
        )
        peaks = []
        for action in actions:
            tracemalloc.start()
            action()
            peaks.append(tracemalloc.get_traced_memory()[1] / pixels)
            tracemalloc.stop()
        row(f"{pixels / 1e6:.1f} megapixels", *(1e9 * fastest(*actions, runs=4) / pixels), *peaks, digits=1)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (quality, speed, lossless, visual, graphics, scaling)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("paths", nargs="+", type=Path)
    arguments = parser.parse_args()
    paths = [
        file for path in arguments.paths for file in (sorted(path.glob("*.png")) if path.is_dir() else [path])
    ]
    tables[arguments.table](
        {path.name: np.asarray(Image.fromarray(lc.read_image(path)).convert("RGB")) for path in paths}
    )
