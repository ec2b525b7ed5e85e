"""The baselines' quality, and what a plan costs: `python benchmarks/baselines.py FOLDER`."""

import argparse
from collections import defaultdict
from pathlib import Path
from time import process_time

import numpy as np

import layercast as lc
from layercast.codec import CodecOptions, StreamEncoder
from layercast.media import find_pictures
from layercast.sims.scores import decibels, squared_error

CODECS = ("jpeg", "webp", "openjpeg", "avif")
RATES = (0.125, 0.25, 0.5, 1.0)


def figures(image, codec):
    encoder = StreamEncoder(image, CodecOptions(codec=codec))
    started = process_time()
    plan = lc.Sender(encoder, packets=64, packet_size=256, expect="loss:0.1", goal="final").plan
    yield "seconds a plan", process_time() - started
    yield "planned at loss:0.1", plan.psnr
    for rate in RATES:
        size = int(rate * image.shape[0] * image.shape[1] / 8)
        data = encoder.stream(size).data
        yield f"{rate} bpp", decibels(squared_error(image, lc.decode(data)))
        yield "% of size used", 100 * len(data) / size


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--codecs", nargs="+", default=CODECS)
    arguments = parser.parse_args()
    for codec in arguments.codecs:
        found = defaultdict(list)
        for path in find_pictures([arguments.folder]):
            for name, value in figures(lc.read_image(path), codec):
                found[name].append(value)
        means = (f"{name} {np.mean(values):.2f}" for name, values in found.items())
        print(codec, *means, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
