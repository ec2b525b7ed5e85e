"""Wavelet descriptors, Fourier descriptors and a chain code: cut short, and with one value damaged.

    python benchmarks/outline_descriptors.py FOLDER_OF_SILHOUETTES PLOT.png

All three code the longest border of each silhouette. The wavelet bytes are real streams, header and all.
The rivals are charged eight bytes of header and their ideal code length, and Fourier's step and number of
terms are chosen anew for each budget, so it is not even progressive.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from scipy.stats import entropy
from skimage.data import horse

import layercast as lc
from layercast.codec.outline import series
from layercast.codec.outline.raster import rasterise
from layercast.codec.outline.sketch import UNIT, Curve, Frame, Sketch
from layercast.codec.outline.tracing import trace

BUDGETS = (24, 32, 48, 64, 96, 128, 192, 256, 384, 512)
HEADER_BYTES = 8
POINTS = 1024
DAMAGE = 4.0
"""Pixels: the root mean square by which a damaged descriptor moves the border, in either series."""

COLOURS = {"wavelet descriptors": "#0b6e99", "Fourier descriptors": "#d9730d", "chain code": "#8e3b8e"}
HEADINGS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


def sketch_through(points, shape):
    sketch = Sketch().extended(
        Frame(*shape, 2), [Curve(True, (len(points) - 1).bit_length() - 1, 0, 1, 0, 0)]
    )
    sketch.descriptors[:] = np.rint(series.analyse(points, is_loop=True))
    return sketch


def filled(path, shape):
    points = series.evenly_along(np.vstack([path, path[:1]]), 1 << (2 * len(path)).bit_length())
    return rasterise(sketch_through(points, shape), Frame(*shape, 2)) > 0


def overlap(one, other):
    return (one & other).sum() / (one | other).sum()


def ideal_bits(values):
    """Order-0 entropy of the magnitudes' bit lengths, plus the digits and signs."""
    lengths = np.frexp(np.abs(values))[1]
    return len(values) * entropy(np.bincount(lengths), base=2) + lengths.sum()


class Silhouette:
    def __init__(self, mask):
        padded = np.pad(mask, 2).astype(np.uint16)
        border = max((each for each in trace(padded) if each.right == 1), key=lambda each: len(each.corners))
        self.corners, self.shape = border.corners, padded.shape
        self.mask = filled(self.corners, self.shape)
        self.points = series.evenly_along(series.path_of(border), POINTS)
        self.spectrum = np.fft.fft(self.points[:-1] @ [1, 1j]) / POINTS
        self.headings = (np.diff(self.corners, axis=0) @ HEADINGS.T).argmax(axis=1)

    def cut_wavelets(self):
        stream = lc.encode_regions(self.mask)
        return [overlap(lc.decode_regions(stream[:size]) > 0, self.mask) for size in BUDGETS]

    def cut_fourier(self):
        order, offers = np.argsort(np.abs(np.fft.fftfreq(POINTS)), kind="stable"), []
        for step in 2.0 ** np.arange(-6, 4, 0.5):
            for terms in np.unique(np.geomspace(4, POINTS, 40).astype(int)):
                kept = np.zeros(POINTS, complex)
                kept[order[:terms]] = np.round(self.spectrum[order[:terms]] / step)
                size = HEADER_BYTES + ideal_bits(kept[order[:terms]].view(float)) / 8
                offers.append((np.sum(np.abs(kept * step - self.spectrum) ** 2), size, kept * step))
        best = (
            min((offer for offer in offers if offer[1] <= size), key=lambda offer: offer[0])
            for size in BUDGETS
        )
        return [overlap(filled(fourier_path(spectrum), self.shape), self.mask) for _, _, spectrum in best]

    def cut_chain(self):
        """Turns, each given the three before it. A straight line closes what has arrived."""
        turns = np.diff(self.headings) % 4
        runs = np.convolve(turns, 4 ** np.arange(4), "valid")
        bits = entropy(np.bincount(runs), base=2) - entropy(np.bincount(runs // 4), base=2)
        counts = (int(8 * (size - HEADER_BYTES) / max(bits, 0.01)) for size in BUDGETS)
        return [overlap(filled(self.corners[:count], self.shape), self.mask) for count in counts]

    def damaged(self, rng):
        """Each code's border, sound and with one value changed. Both series lose a term of like frequency."""
        direction, frequency = np.exp(2j * np.pi * rng.random()), rng.integers(16, 32)
        sketch = sketch_through(self.points, self.shape)
        sound = series.synthesise(sketch) / UNIT
        sketch.descriptors[32 + rng.integers(32)] += np.rint(
            64 * UNIT * np.array([direction.real, direction.imag])
        ).astype(int)
        shift = series.synthesise(sketch) / UNIT - sound
        spectrum, headings = self.spectrum.copy(), self.headings.copy()
        spectrum[frequency] += DAMAGE * direction
        headings[rng.integers(len(headings)) :] += 1
        return [
            (sound, sound + shift * DAMAGE / np.sqrt((shift**2).sum(axis=1).mean())),
            (fourier_path(self.spectrum), fourier_path(spectrum)),
            (self.corners[1:], self.corners[0] + HEADINGS[headings % 4].cumsum(axis=0)),
        ]


def fourier_path(spectrum):
    return (np.fft.ifft(spectrum) * POINTS).view(float).reshape(-1, 2)


def has_moved(good, bad):
    return np.hypot(*(bad - good).T) > 0.5


def main(folder, plot):
    shapes = [
        Silhouette(np.asarray(Image.open(path).convert("L")) > 127) for path in sorted(folder.glob("*.png"))
    ]
    curves = np.mean(
        [[shape.cut_wavelets(), shape.cut_fourier(), shape.cut_chain()] for shape in shapes], axis=0
    )
    rng = np.random.default_rng(0)
    trials = [(shape, shape.damaged(rng)) for shape in shapes for _ in range(10)]
    moved = np.mean([[has_moved(good, bad).mean() for good, bad in pairs] for _, pairs in trials], axis=0)
    left = np.mean(
        [[overlap(filled(bad, shape.shape), shape.mask) for _, bad in pairs] for shape, pairs in trials],
        axis=0,
    )
    print("| IoU at bytes |", " | ".join(map(str, BUDGETS)), "| damaged: border moved | damaged: IoU |")
    figure, axes = plt.subplots(1, 4, figsize=(13, 3.6), width_ratios=(1.5, 1, 1, 1), layout="constrained")
    examples = Silhouette(~horse()).damaged(np.random.default_rng(5))
    for number, (name, colour) in enumerate(COLOURS.items()):
        print(
            f"| {name} |",
            " | ".join(f"{each:.3f}" for each in curves[number]),
            f"| {moved[number]:.0%} | {left[number]:.3f} |",
        )
        axes[0].loglog(BUDGETS, 100 * (1 - curves[number]), "o-", color=colour, label=name, markersize=4)
        (good, bad), panel = examples[number], axes[number + 1]
        panel.fill(*good.T, color="0.88")
        panel.plot(*bad.T, color="0.55", linewidth=0.6)
        panel.plot(*np.where(has_moved(good, bad)[:, None], bad, np.nan).T, color=colour, linewidth=1.8)
        panel.set(title=f"One damaged value:\n{name}", anchor="N", aspect="equal")
        panel.title.set_size(10)
        panel.invert_yaxis()
        panel.axis("off")
    axes[0].set(
        xlabel="bytes received", ylabel="1 - IoU, %", title=f"Cut short: mean of {len(shapes)} silhouettes"
    )
    axes[0].title.set_size(10)
    axes[0].set_xticks(BUDGETS[1::2], map(str, BUDGETS[1::2]))
    axes[0].set_yticks((1, 3, 10, 30, 100), ("1", "3", "10", "30", "100"))
    axes[0].minorticks_off()
    axes[0].spines[["top", "right"]].set_visible(False)
    axes[0].legend(frameon=False)
    figure.savefig(plot, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("plot", type=Path)
    main(**vars(parser.parse_args()))
