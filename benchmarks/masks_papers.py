"""The experiments of Simard and Malvar, and of Bottou and Pigeon, on the middle of grey pictures.

python benchmarks/masks_papers.py wavelets|projections PICTURE...
"""

import argparse
import time
from functools import partial
from pathlib import Path

import numpy as np
from codec_pictures import psnr, row
from masks_made import blob, blots, lettering
from PIL import Image

import layercast as lc
from layercast.codec import CodecOptions
from layercast.codec.decoder import NativeDecoder
from layercast.codec.encoder import NativeEncoder
from layercast.codec.ordering import by_chain
from layercast.codec.projections.forms import MultiScale, Plain
from layercast.codec.projections.rounds import Pace
from layercast.codec.subbands.lifting import CDF_9_7, CUBIC, analyse, subband

SHAPE, LEVELS = (256, 256), 5
QUALITIES = (38, 42, 46, 50, 54)
HIDDEN = {"text": lettering(SHAPE, 18) > 0.5, "blots": blots(SHAPE), "around an object": ~blob(SHAPE)}
TOLERANCE, MOST_ROUNDS = 0.05, 300


def middle(path):
    grey = np.asarray(Image.fromarray(lc.read_image(path)).convert("L"))
    top, left = ((side - wanted) // 2 for side, wanted in zip(grey.shape, SHAPE, strict=True))
    return grey[top : top + SHAPE[0], left : left + SHAPE[1]]


def bytes_for(image, visible, qualities, **options):
    """The bytes that the visible pixels need for each PSNR. As in the paper, the mask's are not counted."""
    encoding = NativeEncoder(image[..., None], CodecOptions(**options)).encode(image.size)
    chains = {chain[0].chain: b"".join(layer.data for layer in chain) for chain in by_chain(encoding.layers)}
    last, decoder, scores = max(chains), NativeDecoder(), []
    lengths = np.geomspace(len(chains[last]) / 20, len(chains[last]), 30).astype(int)
    for length in lengths:
        decoder.update(chains | {last: chains[last][:length]})
        scores.append(psnr(image[visible], decoder.picture().pixels[visible]))
    return np.interp(qualities, scores, lengths, left=np.nan, right=np.nan)


def cpu_seconds(action, runs=5):
    times = []
    for _ in range(runs + 1):
        start = time.process_time()
        action()
        times.append(time.process_time() - start)
    return min(times)


def transform(image, classes=None):
    plane = image.astype(np.float32)
    for level in range(LEVELS):
        analyse(plane, CUBIC, None if classes is None else classes[:: 1 << level, :: 1 << level].copy())
        plane = subband(plane, 0).copy()


def ten_rounds(image, hidden):
    return lc.fill(image, hide=hidden, wavelet="cubic", levels=LEVELS, form="plain", overshoot=1, rounds=10)


def wavelets(images):
    """The paper's peer has the same cubic wavelet and the same entropy coder, with no mask."""
    row("% fewer bytes than ten rounds of projections, at dB", *map(str, QUALITIES))
    for name, hidden in HIDDEN.items():
        sizes = partial(bytes_for, visible=~hidden, qualities=QUALITIES, levels=LEVELS)
        peer = sum(sizes(ten_rounds(image, hidden), regions=None, transform="masked") for image in images)
        for choice in ("masked", "symmetric", "projections"):
            ours = sum(sizes(image, regions=~hidden, priority={0: 0}, transform=choice) for image in images)
            row(f"{name}, {hidden.mean():.0%} hidden: {choice}", *100 * (1 - ours / peer), digits=1)
    image, hidden = images[0], HIDDEN["text"]
    masked = cpu_seconds(lambda: transform(image, hidden.astype(np.uint16)))
    filled = cpu_seconds(lambda: transform(ten_rounds(image, hidden)))
    rest = cpu_seconds(lambda: lc.encode(image, image.size // 8, regions=None, transform="masked")) - masked
    row("ms for the transform: masked, projections", 1000 * masked, 1000 * filled, digits=1)
    row("ms with coding at 1 bit a pixel", 1000 * (masked + rest), 1000 * (filled + rest), digits=1)


def settle(start, hidden, form, overshoot):
    plane = start.astype(np.float32)
    distances = form(hidden, CDF_9_7, LEVELS, Pace(overshoot, MOST_ROUNDS, TOLERANCE)).fill(plane)
    return np.rint(plane.clip(0, 255)).astype(np.uint8), len(distances)


def projections(images):
    """As in the patent, the rounds start from the page itself, whose hidden pixels are black."""
    row(
        f"until the distance is {TOLERANCE:.0%} of the first",
        "rounds",
        "ms",
        "bytes for 42 dB",
        "from a smooth start",
    )
    for name, hidden in HIDDEN.items():
        for form, overshoot in ((Plain, 1), (Plain, 1.5), (MultiScale, 1), (MultiScale, 1.5)):
            figures = []
            for image in images:
                fill = partial(settle, hidden=hidden, form=form, overshoot=overshoot)
                page, smooth = image * ~hidden, lc.fill(image, hide=hidden, rounds=0)
                sizes = [bytes_for(fill(start)[0], ~hidden, 42, regions=None) for start in (page, smooth)]
                figures.append((fill(page)[1], 1000 * cpu_seconds(partial(fill, page)), *sizes))
            row(f"{name}: {form.__name__}, overshoot {overshoot}", *np.mean(figures, axis=0), digits=0)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (wavelets, projections)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("pictures", nargs="+", type=Path)
    arguments = parser.parse_args()
    tables[arguments.table]([middle(path) for path in arguments.pictures])
