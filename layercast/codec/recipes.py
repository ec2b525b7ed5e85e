"""The ways to code a picture that the options allow and that are worth a try."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from layercast.codec.header import Header
from layercast.codec.options import CodecOptions
from layercast.codec.outline.fitting import Tracing
from layercast.codec.outline.stages import Depth
from layercast.codec.regions.chains import USUAL_CHAINS, Chains, assign_chains
from layercast.codec.regions.classes import class_means, fewest_classes, most_classes, paying_classes
from layercast.codec.regions.flat import flat_regions
from layercast.codec.regions.labels import Regions, as_labels, number_regions
from layercast.codec.regions.segmentation import segment
from layercast.codec.regions.sending import SentOutline, send_outline, stages_to_own
from layercast.codec.regions.table import RegionTable
from layercast.core.errors import InputError
from layercast.core.picture import Array

EAGER_LOOPS = 24
OUTLINE_SHARE = 0.25
"""Outline stages that nothing needs are dropped once they take this share of the budget."""


class Recipe(NamedTuple):
    """A picture with regions. One without needs no recipe."""

    outline: SentOutline
    chains: Chains


class RecipeBook:
    def __init__(self, pixels: Array, header: Header, options: CodecOptions) -> None:
        self._pixels, self._header, self._options = pixels, header, options
        transparent = pixels[..., -1] == 0 if header.has_alpha else None
        self._transparent = transparent if transparent is not None and transparent.any() else None
        labels = _given_labels(pixels, options)
        if labels is None and options.priority:
            raise InputError("a priority needs regions: give labels, or a number of regions to cut")
        if labels is None and self._transparent is not None:
            labels = np.zeros(pixels.shape[:2], np.int32)
        self._is_optional = labels is None
        if labels is None and isinstance(options.regions, str) and options.split != "never":
            labels = flat_regions(pixels)
        self._regions = (
            None if labels is None else number_regions(labels, options.priority or {}, self._transparent)
        )

    def recipes(self, size: int | None) -> Iterator[Recipe | None]:
        """If none of them fits `size`, the last is the one that comes nearest."""
        regions, options = self._regions, self._options
        if regions and options.split != "never":
            always = options.split == "always"
            classes = (
                most_classes(regions) if always else paying_classes(self._pixels, self._header, regions, size)
            )
            if always or classes.max() > fewest_classes(regions).max():
                yield from self._cut(regions, classes, size)
            if always and not self._is_optional:
                return
        yield self._uncut(regions, size) if regions and not self._is_optional else None

    def pixel_weights(self) -> Array | float:
        return self._regions.weights[self._regions.index] if self._regions else 1.0

    def _cut(self, regions: Regions, classes: Array, size: int | None) -> Iterator[Recipe]:
        """The exact outline is nearly always best, unless it takes much of the budget."""
        for stages in range(self._tracing.coarsest + 2, self._least_stages(regions) - 1, -1):
            recipe = self._recipe(regions, classes, stages)
            yield recipe
            if size is None or recipe.outline.size < OUTLINE_SHARE * size:
                return

    def _uncut(self, regions: Regions, size: int | None) -> Recipe:
        classes, least = fewest_classes(regions), self._least_stages(regions)
        most = self._tracing.coarsest + 1 if self._header.by_resolution else least
        for stages in range(most, least, -1):
            recipe = self._recipe(regions, classes, stages)
            if size is None or recipe.outline.size < OUTLINE_SHARE * size:
                return recipe
        return self._recipe(regions, classes, least)

    def _recipe(self, regions: Regions, classes: Array, stages: int) -> Recipe:
        means, depth = (
            class_means(self._pixels, self._header, regions, classes),
            Depth(self._tracing.coarsest, stages),
        )
        table = RegionTable(regions.labels, self._chains.of_region, classes, means, depth, self._root_stages)
        return Recipe(send_outline(self._pixels, self._header, table, self._tracing), self._chains)

    def _least_stages(self, regions: Regions) -> int:
        return self._tracing.coarsest + 2 if self._options.outline == "exact" else self._root_stages

    @cached_property
    def _tracing(self) -> Tracing:
        assert self._regions
        levels = self._options.outline_levels or usual_outline_levels(self._header)
        return Tracing(self._regions.index, len(self._regions.labels), levels - 1, EAGER_LOOPS)

    @cached_property
    def _chains(self) -> Chains:
        assert self._regions
        # Nobody asked for regions that were found for their own sake, so they need not be told apart.
        return assign_chains(self._regions, 1 if self._is_optional else USUAL_CHAINS)

    @cached_property
    def _root_stages(self) -> int:
        return stages_to_own(self._tracing, self._chains)


def usual_outline_levels(header: Header) -> int:
    """So that the coarsest outline is within about half a percent of the picture's size."""
    return min(max(max(header.height, header.width).bit_length() - 6, 1), 6)


def _given_labels(pixels: Array, options: CodecOptions) -> Array | None:
    if options.regions is None or isinstance(options.regions, str):
        return None
    if np.ndim(options.regions) == 0:
        return segment(pixels, int(options.regions))
    labels = as_labels(options.regions)
    if labels.shape != pixels.shape[:2]:
        sizes = (f"{width}x{height}" for height, width in (labels.shape, pixels.shape[:2]))
        raise InputError("the regions are {}, but the picture is {}".format(*sizes))
    return labels
