"""Undoing a frame's two steps along its motion, in one plane."""

import numpy as np

from .motion import BOTH

TAPS = np.arange(-3, 5)


def ramp(samples, spacing, start, length):
    middles = (np.arange(samples) + 0.5) * spacing
    r = np.clip((np.minimum(middles - start, start + length - middles) + 4) / 8, 0, 1)
    return 3 * r**2 - 2 * r**3


def reader(samples, spacing, quarters):
    """The matrix that reads a line so many quarter pixels on."""
    whole, fraction = divmod(round(quarters * 8 / spacing) / 32, 1)
    weights = np.sinc(TAPS - fraction) * np.sinc((TAPS - fraction) / 4)
    places = np.clip(np.arange(samples)[:, None] + int(whole) + TAPS, 0, samples - 1)
    return weights / weights.sum() @ np.eye(samples)[places]


def paint(source, spacings, blocks, side, backwards=False):
    """`S` and `W`. Side 0 is the past, and `spacings` are the pixels from one sample to the next."""
    sums = np.zeros((2, *source.shape))
    for (*corner, s), motion in blocks.items():
        if motion.sides >> side & 1:
            ramps, readers = [], []
            for axis in zip(source.shape, spacings, corner, motion[1 + side], strict=True):
                samples, spacing, cell, quarters = axis
                ramps.append(ramp(samples, spacing, 8 * cell + backwards * quarters / 4, 8 << s))
                readers.append(reader(samples, spacing, -quarters if backwards else quarters))
            window = np.outer(*ramps) / (2 if motion.sides == BOTH else 1)
            sums += window * (readers[0] @ source @ readers[1].T), window
    return sums


def take_back(difference, references, spacings, blocks):
    for side, reference in enumerate(references):
        s, w = paint(difference, spacings, blocks, side, backwards=True)
        reference -= s / (2 * np.maximum(w, 1))


def add_prediction(difference, references, spacings, blocks):
    s, w = sum(paint(reference, spacings, blocks, side) for side, reference in enumerate(references))
    difference += np.divide(s, w, out=references[0].copy(), where=w > 0)
