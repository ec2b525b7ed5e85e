"""Fit the coder's starting probabilities. They are part of the format: new ones need a new version.

python training/fit_probabilities.py PICTURE_FOLDER TABLE...
"""

from recording import UNUSED, listen_to, recorded  # isort: skip

import argparse
from collections.abc import Iterator
from pathlib import Path

import numba
import numpy as np
from clips import made_clip
from corpus import maps_of, read_pictures, varied

import layercast as lc
from layercast.codec import tables
from layercast.codec.entropy.model import FRACTION_BITS
from layercast.codec.outline import contexts as outline_contexts
from layercast.codec.subbands import contexts as plane_contexts
from layercast.codec.video import GroupEncoder, VideoOptions, groups_of
from layercast.codec.video.motion import coding as motion_contexts
from layercast.core.picture import Array

RATES = (0.2, 0.1, 0.04, 0.015)
CAUTION = 4.0
"""The evidence that each weight starts with, which keeps rare contexts near zero."""


def plane_bits(pictures: list[Array], rng: np.random.Generator) -> Iterator[Array]:
    for picture in pictures * 4:
        yield recorded(lc.encode, varied(picture, rng), size=int(2 ** rng.uniform(10.5, 14.7)), regions=None)


def outline_bits(pictures: list[Array], rng: np.random.Generator) -> Iterator[Array]:
    for picture in pictures:
        for labels in maps_of(picture, rng):
            bits = recorded(lc.encode_regions, labels)
            # Nearly all pixels are far from any border. Their context stands alone, so it can be thinned.
            yield bits[(bits[:, 1] != outline_contexts.QUIET) | (rng.random(len(bits)) < 0.05)]


def clip_bits(pictures: list[Array], rng: np.random.Generator) -> Iterator[Array]:
    for _ in range(2 * len(pictures)):
        (group,) = groups_of(made_clip(pictures, rng), 16)
        size = int(2 ** rng.uniform(-4, 0) * group.frames[0].planes[0].size)
        yield recorded(
            lambda group, size: GroupEncoder(group, VideoOptions(), size).stream(size), group, size
        )


TABLES = {
    "bit_planes": (plane_bits, plane_contexts.WEIGHT_COUNT),
    "outlines": (outline_bits, outline_contexts.WEIGHT_COUNT),
    "motion": (clip_bits, motion_contexts.WEIGHT_COUNT),
    "video_base": (clip_bits, plane_contexts.WEIGHT_COUNT),
    "video_differences": (clip_bits, plane_contexts.WEIGHT_COUNT),
}


@numba.njit
def descend(bits: Array, weights: Array, evidence: Array, rate: float) -> float:
    """One pass of logistic regression by Adagrad. Returns the bytes that the bits would have cost."""
    cost = 0.0
    for row in bits:
        odds = 0.0
        for context in row[1:]:
            odds += weights[context] if context != UNUSED else 0.0
        chance = 1 / (1 + np.exp(-odds))
        cost -= np.log2(chance if row[0] else 1 - chance) / 8
        for context in row[1:]:
            if context != UNUSED:
                evidence[context] += chance * (1 - chance)
                weights[context] += rate * (row[0] - chance) / np.sqrt(evidence[context])
    return cost


def fit(name: str, pictures: list[Array]) -> Array:
    """Weights in the model's units, less their lowest bits."""
    source, count = TABLES[name]
    rng = np.random.default_rng(0)
    # A spare weight tells this table's models from the others that a stream uses.
    shipped, tables.load = (
        tables.load,
        lambda each: np.zeros(count + 1, np.int16) if each == name else shipped(each),
    )
    listen_to(count + 1)
    bits = np.concatenate(list(source(pictures, rng)))
    tables.load = shipped
    bits = bits[rng.permutation(len(bits))]
    weights, evidence = np.zeros(count), np.full(count, CAUTION)
    for rate in RATES:
        print(f"{len(bits)} bits in {descend(bits, weights, evidence, rate):.0f} bytes")
    return np.rint(weights / np.log(64 / 63) * 2 ** (FRACTION_BITS - tables.DROPPED_BITS)).astype(np.int16)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path)
    parser.add_argument("tables", choices=TABLES, nargs="+")
    arguments = parser.parse_args()
    for table in arguments.tables:
        np.save(tables.FOLDER / f"{table}.npy", fit(table, read_pictures(arguments.pictures)))
