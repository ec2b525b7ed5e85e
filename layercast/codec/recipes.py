"""The ways to code a picture that the options allow and that are worth a try."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from layercast.codec.header import Header
from layercast.codec.options import CodecOptions, Outline, Split
from layercast.codec.outline.fitting import Tracing
from layercast.codec.outline.stages import Depth
from layercast.codec.regions.chains import USUAL_CHAINS, Chains, assign_chains, assign_sheets
from layercast.codec.regions.classes import (
    apart_by_priority,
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
from layercast.core.errors import InputError
from layercast.core.layer import ROOT_CHAIN, Layer
from layercast.core.picture import Array

EAGER_LOOPS = 24
OUTLINE_SHARE = 0.25
"""Once an outline takes this share of the budget, one with fewer stages is considered."""


class Recipe(NamedTuple):
    header: Header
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
            yield Recipe(self._header, *whole_picture(self._header))


class _RegionRecipes:
    """Traces the regions once, for every size."""

    def __init__(self, scene: Scene, regions: Regions, header: Header, options: CodecOptions) -> None:
        self._pixels, self._regions, self._header = scene.pixels, regions, header
        (self._split, outline), self._transform = _split_and_outline(options), options.transform
        self._are_strokes = not scene.is_optional and regions.are_strokes()
        # Nobody asked for regions that were found for their own sake, so they can share one chain.
        self._chains = assign_chains(regions, 1 if scene.is_optional else USUAL_CHAINS)
        is_exact = outline == "exact" or not regions.weights.all()
        # Descriptors of many small strokes cost more than they save the correction.
        is_traced = not (self._are_strokes and is_exact and options.outline_levels is None)
        levels = (options.outline_levels or _usual_outline_levels(header)) if is_traced else 1
        eager = EAGER_LOOPS if is_traced else None
        self._tracing = Tracing(regions.index, len(regions.labels), levels - 1, eager)
        self._exact_stages = self._root_stages = levels + 1
        if is_traced and options.roi != "scaling":
            self._root_stages = stages_to_own(self._tracing, self._chains)
        self._least_stages = self._exact_stages if is_exact else self._root_stages

    def cut(self, size: int | None) -> Iterator[Recipe]:
        """Filters that stop at borders want the exact outline, unless it takes much of the budget."""
        if self._split == "never":
            return
        classes = most_classes(self._regions)
        if self._split == "auto" and not self._are_strokes:
            classes = paying_classes(self._pixels, self._header, self._regions, size)
        if self._split == "auto" and classes.max() == fewest_classes(self._regions).max():
            return
        for stages in range(self._exact_stages, self._least_stages - 1, -1):
            yield from (recipes := self._recipes(classes, stages))
            if recipes[0].is_modest(size):
                return

    def uncut(self, size: int | None) -> Iterator[Recipe]:
        """The least outline will do, but the order of resolution sends each level's if there is room."""
        if self._split == "always":
            return
        most = max(self._exact_stages - 1 if self._header.by_resolution else 0, self._least_stages)
        for stages in range(most, self._least_stages - 1, -1):
            recipes = self._recipes(fewest_classes(self._regions), stages)
            if recipes[0].is_modest(size):
                break
        yield from recipes

    def _recipes(self, classes: Array, stages: int) -> list[Recipe]:
        """Projections measured best for strokes, but not at the highest rates, so there both are tried."""
        if self._transform == "projections" and classes.any():
            return [self._in_sheets(classes, stages)]
        recipes = [self._recipe(self._header, self._chains, classes, stages, self._root_stages)]
        is_free = self._transform == "auto" and self._split != "never" and not self._header.lossless
        if is_free and self._are_strokes and classes.any() and stages == self._exact_stages:
            recipes.append(self._in_sheets(classes, stages))
        return recipes

    def _in_sheets(self, classes: Array, stages: int) -> Recipe:
        """No picture layer needs the outline, so it goes first only where it hides something."""
        parted = apart_by_priority(self._regions, classes)
        if self._split == "never" and parted.max() > classes.max():
            raise InputError("projections code each priority apart, which split='never' forbids")
        header, chains = replace(self._header, transform="projections"), assign_sheets(self._regions, parted)
        return self._recipe(header, chains, parted, stages, 1 if self._regions.weights.all() else stages)

    def _recipe(
        self, header: Header, chains: Chains, classes: Array, stages: int, root_stages: int
    ) -> Recipe:
        regions, depth = self._regions, Depth(self._tracing.coarsest, stages)
        means = class_means(self._pixels, header, regions, classes)
        rotations = class_rotations(self._pixels, header, regions, classes)
        table = RegionTable(regions.labels, chains.of_region, classes, means, rotations, depth, root_stages)
        outline, root, fine = send_outline(self._pixels, header, table, self._tracing)
        cuts, ownership = cuts_of(header, table, outline), ownership_of(header, table, outline)
        return Recipe(header, cuts, ownership, chains.strands, root, fine)


def _split_and_outline(options: CodecOptions) -> tuple[Split, Outline]:
    if options.roi == "scaling":  # As in JPEG 2000: one transform, and a mask from the exact shape.
        return "never", "exact"
    if isinstance(options.regions, str) and options.regions == "text":  # Crisp letters, whatever the PSNR.
        return "always" if options.split == "auto" else options.split, "exact"
    return options.split, options.outline


def _usual_outline_levels(header: Header) -> int:
    """So that the coarsest outline is within about one percent of the picture's size."""
    return min(max(max(header.height, header.width).bit_length() - 6, 1), 6)
