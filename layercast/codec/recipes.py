"""The ways to code a picture that the options allow and that are worth a try."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from layercast.codec.header import Header
from layercast.codec.options import CodecOptions
from layercast.codec.outline.fitting import Tracing
from layercast.codec.outline.stages import Depth
from layercast.codec.regions.chains import USUAL_CHAINS, assign_chains
from layercast.codec.regions.classes import (
    class_means,
    class_rotations,
    fewest_classes,
    most_classes,
    paying_classes,
)
from layercast.codec.regions.finding import Scene
from layercast.codec.regions.labels import Regions
from layercast.codec.regions.partition import cuts_of, ownership_of, whole_picture
from layercast.codec.regions.sending import send_outline, stages_to_own
from layercast.codec.regions.table import RegionTable
from layercast.codec.subbands.analysis import Cuts
from layercast.codec.subbands.encoding import Strand
from layercast.codec.subbands.store import Ownership
from layercast.core.layer import ROOT_CHAIN, Layer
from layercast.core.picture import Array

EAGER_LOOPS = 24
OUTLINE_SHARE = 0.25
"""Once an outline takes this share of the budget, one with fewer stages is considered."""


class Recipe(NamedTuple):
    cuts: Cuts
    ownership: Ownership
    strands: Sequence[Strand] = (Strand(ROOT_CHAIN, 1.0, ""),)
    root: Sequence[Layer] = ()
    """The outline layers that every picture layer needs. None means that there are no regions."""

    fine: Sequence[Layer] = ()

    def is_modest(self, size: int | None) -> bool:
        return (
            size is None or sum(len(layer.data) for layer in (*self.root, *self.fine)) < OUTLINE_SHARE * size
        )


class RecipeBook:
    def __init__(self, scene: Scene, header: Header, options: CodecOptions) -> None:
        self._header, self._is_optional = header, scene.is_optional
        self._with_regions = _RegionRecipes(scene, scene.regions, header, options) if scene.regions else None

    def recipes(self, size: int | None) -> Iterator[Recipe]:
        if self._with_regions:
            yield from self._with_regions.cut(size)
            if not self._is_optional:
                yield from self._with_regions.uncut(size)
        if self._is_optional:
            yield Recipe(*whole_picture(self._header))


class _RegionRecipes:
    """Traces the regions once, for every size."""

    def __init__(self, scene: Scene, regions: Regions, header: Header, options: CodecOptions) -> None:
        self._pixels, self._regions, self._header, self._split = scene.pixels, regions, header, options.split
        levels = options.outline_levels or _usual_outline_levels(header)
        self._tracing = Tracing(regions.index, len(regions.labels), levels - 1, EAGER_LOOPS)
        # Nobody asked for regions that were found for their own sake, so they can share one chain.
        self._chains = assign_chains(regions, 1 if scene.is_optional else USUAL_CHAINS)
        self._root_stages, self._exact_stages = stages_to_own(self._tracing, self._chains), levels + 1
        if options.roi == "scaling":  # As in JPEG 2000: one transform, and a mask from the exact shape.
            self._split, self._root_stages = "never", self._exact_stages
        self._least_stages = self._exact_stages if options.outline == "exact" else self._root_stages

    def cut(self, size: int | None) -> Iterator[Recipe]:
        """Filters that stop at borders want the exact outline, unless it takes much of the budget."""
        if self._split == "never":
            return
        classes = most_classes(self._regions)
        if self._split == "auto":
            classes = paying_classes(self._pixels, self._header, self._regions, size)
            if classes.max() == fewest_classes(self._regions).max():
                return
        for stages in range(self._exact_stages, self._least_stages - 1, -1):
            yield (recipe := self._recipe(classes, stages))
            if recipe.is_modest(size):
                return

    def uncut(self, size: int | None) -> Iterator[Recipe]:
        """The least outline will do, but the order of resolution sends each level's if there is room."""
        if self._split == "always":
            return
        most = max(self._exact_stages - 1 if self._header.by_resolution else 0, self._least_stages)
        for stages in range(most, self._least_stages - 1, -1):
            recipe = self._recipe(fewest_classes(self._regions), stages)
            if recipe.is_modest(size):
                break
        yield recipe

    def _recipe(self, classes: Array, stages: int) -> Recipe:
        header, regions, depth = self._header, self._regions, Depth(self._tracing.coarsest, stages)
        means = class_means(self._pixels, header, regions, classes)
        rotations = class_rotations(self._pixels, header, regions, classes)
        table = RegionTable(
            regions.labels, self._chains.of_region, classes, means, rotations, depth, self._root_stages
        )
        outline, root, fine = send_outline(self._pixels, header, table, self._tracing)
        return Recipe(
            cuts_of(header, table, outline),
            ownership_of(header, table, outline),
            self._chains.strands,
            root,
            fine,
        )


def _usual_outline_levels(header: Header) -> int:
    """So that the coarsest outline is within about one percent of the picture's size."""
    return min(max(max(header.height, header.width).bit_length() - 6, 1), 6)
