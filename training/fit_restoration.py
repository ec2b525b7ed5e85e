"""Fit the receiver's restoring filter. It is no part of the format, so it can be fitted anew at any time.

python training/fit_restoration.py coarser|finest PICTURE_FOLDER

Fit `coarser` first, because `finest` learns from its output. This needs PyTorch.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import torch
from corpus import collage, read_pictures, varied
from torch.nn.functional import conv2d

import layercast as lc
from layercast.codec import tables
from layercast.codec.subbands import analysis, lifting, restoration
from layercast.codec.subbands.restoration import COEFFICIENTS, COLOURS, FEATURES, ORIENTATIONS, TAPS
from layercast.core.picture import Array


class Recipe(NamedTuple):
    levels: tuple[int, ...]
    depth: int
    rates: tuple[float, float]
    """The least and most bits a pixel that it learns from."""


RECIPES = {"finest": Recipe((1,), 3, (0.015, 2.5)), "coarser": Recipe((2, 2, 2, 3), 4, (0.003, 1.0))}
ROUNDS, COLLAGE_SHARE, BATCH, CROP = 18, 0.25, 12, 32
LEARNING_RATE = 0.005
INPUTS = COEFFICIENTS + 2
IS_LOW = torch.tensor([1.0, 0, 0, 0] * COLOURS + [0, 0]).view(1, INPUTS, 1, 1)
BAND_WORTH = torch.tensor(
    [lifting.band_scale(lifting.CDF_9_7, (2, 2), side) ** 2 for side in range(4)] * COLOURS
)
LOW_SCALE = 0.4
"""Low-pass inputs are larger than the rest, so their weights are learnt at this scale."""


class Example(NamedTuple):
    """One level of one decoded picture, in units of its unknown detail."""

    cells: Array
    errors: Array
    weight: float
    """Takes the level's squared error to a share of the picture's, so that decibels are averaged."""


def cells_of(planes: Array) -> Array:
    cells = np.zeros((COLOURS, ORIENTATIONS, planes.shape[1] // 2, planes.shape[2] // 2), np.float32)
    cells[: len(planes)] = np.stack([lifting.subband(planes, side) for side in range(ORIENTATIONS)], axis=1)
    return cells.reshape(COEFFICIENTS, *cells.shape[2:])


def examples_of(picture: Array, size: int, levels: tuple[int, ...], **options: object) -> Iterator[Example]:
    """Listen in on the encoder's transform for the truth, and on the decoder for what the filter sees."""
    truths, seen = [], {}
    analyse, restore = analysis.analyse, restoration.restore

    def note_truth(plane: Array, *arguments: object) -> None:
        analyse(plane, *arguments)
        truths.append(plane.copy())

    def note_seen(planes: Array, is_coded: Array, unknown: Array, classes: Array | None, level: int) -> None:
        edges = np.zeros((2, *unknown.shape)) if classes is None else restoration.cut_edges(classes)
        seen[level] = planes.copy(), np.full_like(unknown, np.median(unknown[unknown > 0])), edges
        if level > max(levels):
            restore(planes, is_coded, unknown, classes, level)

    with patch.object(analysis, "analyse", note_truth), patch.object(restoration, "restore", note_seen):
        pixels = lc.decode(lc.encode(picture, size, **options)).pixels
    error = max(np.mean((pixels - picture.astype(float)) ** 2), 2)
    for level in seen.keys() & levels:
        planes, unknown, edges = seen[level]
        truth = np.stack([plane for plane in truths if plane.shape == planes.shape[1:]][-len(planes) :])
        cells = np.concatenate([cells_of(planes) / unknown, edges]).astype(np.float16)
        weight = np.median(unknown) ** 2 / error / 4**level / len(planes)
        example = Example(cells, (cells_of(truth - planes) / unknown).astype(np.float16), weight)
        yield from [example] * levels.count(level)


def gather(pictures: list[Array], recipe: Recipe, rng: np.random.Generator) -> list[Example]:
    examples = []
    for picture in pictures * ROUNDS:
        options = {"regions": None}
        if rng.random() < COLLAGE_SHARE:
            picture, labels = collage(picture, pictures, rng)
            options = {"regions": labels, "split": "always", "outline": "exact"}
        else:
            picture = varied(picture, rng)
        size = np.exp(rng.uniform(*np.log(recipe.rates))) * picture.shape[0] * picture.shape[1] / 8
        examples += examples_of(picture, int(size) + 2500 * ("split" in options), recipe.levels, **options)
    return examples


class Filter(torch.nn.Module):
    def __init__(self, depth: int) -> None:
        super().__init__()
        shapes = [(FEATURES, INPUTS), *[(FEATURES, FEATURES)] * (depth - 2), (COEFFICIENTS, FEATURES)]
        self.filters = torch.nn.ParameterList(torch.randn(*shape, 3, 3) * 0.1 for shape in shapes)
        self.filters[-1].data *= 0.05
        self.roots = torch.nn.ParameterList(
            0.9 * torch.eye(FEATURES) + 0.1 * torch.rand(FEATURES, FEATURES) for _ in shapes[1:]
        )

    def weights(self) -> list[torch.Tensor]:
        """Low-pass inputs get filters that sum to zero, so that brightness itself has no effect."""
        first = self.filters[0]
        return [
            torch.lerp(first, LOW_SCALE * (first - first.mean((2, 3), keepdim=True)), IS_LOW),
            *self.filters[1:],
        ]

    def forward(self, cells: torch.Tensor) -> torch.Tensor:
        *hidden, last = self.weights()
        features, margin = cells, len(self.filters)
        for weights, roots in zip(hidden, self.roots, strict=True):
            features = conv2d(features, weights)
            features = features / (1 + conv2d(features * features, (roots * roots)[..., None, None]))
        is_known = (cells * (1 - IS_LOW))[:, :COEFFICIENTS, margin:-margin, margin:-margin] != 0
        return (conv2d(features, last) * torch.where(is_known, restoration.TRUST_IN_KNOWN, 1.0)).clamp(-1, 1)

    def table(self) -> Array:
        table = np.zeros((len(self.filters), TAPS + 1, FEATURES, FEATURES), np.float32)
        for layer, weights in enumerate(self.weights()):
            outputs, inputs = weights.shape[:2]
            table[layer, :TAPS, :inputs, :outputs] = (
                weights.detach().permute(2, 3, 1, 0).flatten(0, 1).numpy()
            )
        table[:-1, TAPS] = [(roots * roots).detach().T.numpy() for roots in self.roots]
        return table


def draw_batch(examples: list[Example], margin: int, rng: np.random.Generator) -> list[torch.Tensor]:
    crops = []
    for number in rng.integers(len(examples), size=BATCH):
        cells, errors, weight = examples[number]
        top, left = (rng.integers(margin, side - CROP - margin + 1) for side in cells.shape[1:])
        window = cells[:, top - margin : top + CROP + margin, left - margin : left + CROP + margin]
        crops.append((window, errors[:, top : top + CROP, left : left + CROP], np.full((1, 1, 1), weight)))
    batch = (torch.from_numpy(np.stack(part)).float() for part in zip(*crops, strict=True))
    return [part.contiguous(memory_format=torch.channels_last) for part in batch]


def fit(examples: list[Example], depth: int, steps: int, rng: np.random.Generator) -> Filter:
    network = Filter(depth)
    adam = torch.optim.Adam(network.parameters(), betas=(0.9, 0.99))
    for step in range(steps):
        cells, errors, weights = draw_batch(examples, depth, rng)
        adam.zero_grad()
        ((network(cells) - errors) ** 2 * BAND_WORTH.view(-1, 1, 1) * weights).sum(1).mean().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 0.5)
        adam.param_groups[0]["lr"] = LEARNING_RATE * min((step + 1) / 200, 1 - step / steps)
        adam.step()
    return network


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", choices=RECIPES)
    parser.add_argument("pictures", type=Path)
    parser.add_argument("--steps", type=int, default=30_000)
    arguments = parser.parse_args()
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    generator, chosen = np.random.default_rng(0), RECIPES[arguments.network]
    gathered = gather(read_pictures(arguments.pictures), chosen, generator)
    fitted = fit(gathered, chosen.depth, arguments.steps, generator)
    np.save(tables.FOLDER / f"restoration_{arguments.network}.npy", fitted.table())
