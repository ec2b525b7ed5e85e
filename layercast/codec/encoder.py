"""The native encoder: a picture to layers in order of importance."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from layercast.codec.decoder import NativeDecoder
from layercast.codec.header import STEPS_IN_OCTAVE, Header
from layercast.codec.options import MAX_LEVELS, CodecOptions
from layercast.codec.ordering import arrange, by_chain
from layercast.codec.projections.sheets import filled_sheets
from layercast.codec.recipes import Recipe, RecipeBook
from layercast.codec.regions.finding import find_scene
from layercast.codec.regions.table import FIRST_PICTURE_CHAIN
from layercast.codec.subbands.analysis import analyse_picture
from layercast.codec.subbands.colour import detail_of, fit_rotation
from layercast.codec.subbands.encoding import Sheet, encode_subbands
from layercast.core.errors import BudgetError
from layercast.core.layer import Layer
from layercast.core.picture import Array
from layercast.core.source import Encoding
from layercast.core.stream import packed_size

COARSEST_SIDE = 8
SAMPLED_PIXELS = 20_000
UNLIMITED_STEP_CODE = 2 * STEPS_IN_OCTAVE
"""With no budget, the lowest plane is 2 grey levels: about 50 dB, and smaller than lossless."""


class Trial(NamedTuple):
    encoding: Encoding
    is_whole: bool
    """Whether the budget left nothing out."""


class NativeEncoder:
    def __init__(self, pixels: Array, options: CodecOptions) -> None:
        self._scene = find_scene(pixels, options)
        self._header = _first_header(self._scene.pixels, options)
        self._book = RecipeBook(self._scene, self._header, options)

    def encode(self, size: int | None) -> Encoding:
        """Follow each recipe that fits, and keep the best."""
        fitting = [recipe for recipe in self._book.recipes(size) if self._fits(recipe, size)]
        if not fitting:
            raise self._refusal(size or 0)
        trials = (self._follow(recipe, size) for recipe in fitting)
        return (min(trials, key=self._cost) if len(fitting) > 1 else next(trials)).encoding

    def _fits(self, recipe: Recipe, size: int | None) -> bool:
        return size is None or self._least_size(recipe) <= size

    def _refusal(self, size: int) -> BudgetError:
        least = size
        # The recipes depend on the size, so the least is checked until it holds.
        while not self._fits(smallest := min(self._book.recipes(least), key=self._least_size), least):
            least = self._least_size(smallest)
        needs = "header and outline need" if smallest.root else "header needs"
        return BudgetError(f"a size of {size} bytes is too small: the picture's {needs} at least {least}")

    def _least_size(self, recipe: Recipe) -> int:
        # One byte of picture stands for the segments' headers, which only a second chain brings.
        token = [Layer(b"?", (), "", FIRST_PICTURE_CHAIN)] if recipe.root else []
        return packed_size([Layer(self._header.to_bytes(), (), "header"), *recipe.root, *recipe.fine, *token])

    def _follow(self, recipe: Recipe, size: int | None) -> Trial:
        room = None if size is None else size - self._least_size(recipe) + 1
        step_code = UNLIMITED_STEP_CODE if size is None and not self._header.lossless else 0
        header = replace(recipe.header, has_regions=bool(recipe.root), step_code=step_code)
        sheets = self._sheets(header, recipe)
        header = replace(
            header, planes=max((int(each.coefficients.peaks.max()) for each in sheets), default=0)
        )
        subbands = encode_subbands(header, sheets, room)
        # The header shows little but means, and they remove whatever error the other layers do not.
        cuts, data = recipe.cuts, header.to_bytes()
        means = cuts.colouring.means[_sampled(cuts.classes[0]) if cuts.classes else 0]
        gain = float(np.mean((means * 255 / header.peak - 128) ** 2))
        opening = [Layer(data, ((len(data), gain),), "header"), *recipe.root]
        layers, all_fit = arrange(opening, recipe.fine, subbands.stages, size)
        blank_distortion = subbands.distortion + sum(layer.gain for layer in (*opening, *recipe.fine))
        return Trial(Encoding(tuple(layers), blank_distortion), subbands.is_whole and all_fit)

    def _sheets(self, header: Header, recipe: Recipe) -> list[Sheet]:
        pixels, cuts, ownership = self._scene.pixels, recipe.cuts, recipe.ownership
        if header.transform == "projections":
            return filled_sheets(pixels, header, cuts, recipe.strands)
        return [Sheet(analyse_picture(pixels, header, cuts, ownership.visible), ownership, recipe.strands)]

    def _cost(self, trial: Trial) -> tuple[float, int]:
        """The real weighted error, then the size. Whole streams are all equally good."""
        layers, pixels, regions = trial.encoding.layers, self._scene.pixels, self._scene.regions
        if trial.is_whole:
            return 0.0, packed_size(layers)
        decoder = NativeDecoder()
        decoder.update(
            {chain[0].chain: b"".join(layer.data for layer in chain) for chain in by_chain(layers)}
        )
        picture = decoder.picture()
        assert picture and regions
        errors = (picture.pixels.reshape(pixels.shape).astype(np.float32) - pixels) ** 2
        return float((errors.sum(axis=2) * regions.weights[regions.index]).sum()), packed_size(layers)


def _sampled(pixels: Array) -> Array:
    stride = int(np.sqrt(pixels.shape[0] * pixels.shape[1] / SAMPLED_PIXELS)) | 1
    return pixels[::stride, ::stride]


def _first_header(pixels: Array, options: CodecOptions) -> Header:
    """All but what depends on the budget."""
    height, width, channels = pixels.shape
    usual_levels = min(max((max(height, width) // COARSEST_SIDE).bit_length() - 1, 1), MAX_LEVELS)
    header = Header(
        width,
        height,
        channels,
        deep=pixels.dtype == np.uint16,
        lossless=bool(options.lossless),
        by_resolution=options.order == "resolution",
        visual=options.weighting == "visual",
        transform="masked" if options.transform == "masked" else "symmetric",
        levels=usual_levels if options.levels is None else int(options.levels),
        mean=tuple(np.rint(_sampled(pixels).mean(axis=(0, 1))).astype(int).tolist()),
    )
    if not header.has_fitted_axes:
        return header
    starts, ends = detail_of(pixels)
    return replace(header, rotation=fit_rotation(ends - starts.astype(np.float32)))
