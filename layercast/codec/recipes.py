"""The ways to code a picture that the options allow and that are worth a try."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from layercast.codec.header import Header
from layercast.codec.options import CodecOptions
from layercast.codec.outline.fitting import Tracing
from layercast.codec.outline.stages import Depth
from layercast.codec.regions.chains import USUAL_CHAINS, Chains, assign_chains
from layercast.codec.regions.classes import (
    class_means,
    class_rotations,
    fewest_classes,
    most_classes,
    paying_classes,
)
from layercast.codec.regions.finding import Scene
from layercast.codec.regions.labels import Regions
from layercast.codec.regions.sending import SentOutline, send_outline, stages_to_own
from layercast.codec.regions.table import RegionTable
from layercast.core.picture import Array

EAGER_LOOPS = 24
OUTLINE_SHARE = 0.25
"""Outline stages that nothing needs are dropped once they take this share of the budget."""


class Recipe(NamedTuple):
    """A picture with regions. One without needs no recipe."""

    outline: SentOutline
    chains: Chains


class RecipeBook:
    def __init__(self, scene: Scene, header: Header, options: CodecOptions) -> None:
        self._pixels, self._regions, self._is_optional = scene
        self._header, self._options = header, options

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
        of_classes = self._pixels, self._header, regions, classes
        colours, depth = (
            (class_means(*of_classes), class_rotations(*of_classes)),
            Depth(self._tracing.coarsest, stages),
        )
        table = RegionTable(
            regions.labels, self._chains.of_region, classes, *colours, depth, self._root_stages
        )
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
