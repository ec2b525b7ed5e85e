"""The native encoder: a picture to layers in order of importance."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from layercast.codec.decoder import NativeDecoder
from layercast.codec.header import STEPS_IN_OCTAVE, Header
from layercast.codec.options import MAX_LEVELS, CodecOptions
from layercast.codec.ordering import arrange, by_chain
from layercast.codec.recipes import Recipe, RecipeBook
from layercast.codec.regions.finding import find_scene
from layercast.codec.regions.partition import cuts_of, ownership_of, whole_picture
from layercast.codec.subbands.analysis import analyse_picture
from layercast.codec.subbands.colour import detail_of, fit_rotation
from layercast.codec.subbands.encoding import Strand, encode_subbands
from layercast.core.errors import BudgetError
from layercast.core.layer import ROOT_CHAIN, Layer
from layercast.core.picture import Array
from layercast.core.source import Encoding
from layercast.core.stream import packed_size

COARSEST_SIDE = 8
UNLIMITED_STEP_CODE = 2 * STEPS_IN_OCTAVE
"""With no budget, the lowest plane is 2 grey levels: about 50 dB, and smaller than lossless."""

SAMPLED_PIXELS = 20_000


class Trial(NamedTuple):
    encoding: Encoding
    is_whole: bool
    """Whether the budget left nothing out."""


class NativeEncoder:
    def __init__(self, pixels: Array, options: CodecOptions) -> None:
        scene = find_scene(pixels, options)
        self._pixels, self._regions = scene.pixels, scene.regions
        self._header = _first_header(self._pixels, options)
        self._book = RecipeBook(scene, self._header, options)

    def encode(self, size: int | None) -> Encoding:
        recipes = list(self._book.recipes(size))
        fitting = [recipe for recipe in recipes if size is None or self._least_size(recipe) <= size]
        if not fitting:
            needs = "header and outline" if recipes[-1] else "header"
            least = min(map(self._least_size, recipes))
            raise BudgetError(
                f"a size of {size} bytes is too small: the picture's {needs} need at least {least}"
            )
        if len(fitting) == 1:
            return self._follow(fitting[0], size).encoding
        return min((self._follow(recipe, size) for recipe in fitting), key=self._cost).encoding

    def _least_size(self, recipe: Recipe | None) -> int:
        header = Layer(self._header.to_bytes(), (), "header")
        if recipe is None:
            return packed_size([header])
        # One byte of picture stands for the segments' headers, which only a second chain brings.
        return packed_size(
            [header, *recipe.outline.root, *recipe.outline.fine, Layer(b"?", (), "", ROOT_CHAIN + 2)]
        )

    def _follow(self, recipe: Recipe | None, size: int | None) -> Trial:
        header = replace(
            self._header, has_regions=recipe is not None, step_code=UNLIMITED_STEP_CODE if size is None else 0
        )
        if recipe is None:
            (cuts, ownership), strands = whole_picture(header), [Strand(ROOT_CHAIN, 1.0, "")]
            root, fine = [], []
        else:
            table, outline, root, fine = recipe.outline
            cuts, ownership, strands = (
                cuts_of(header, table, outline),
                ownership_of(header, table, outline),
                recipe.chains.strands,
            )
        coefficients = analyse_picture(self._pixels, header, cuts, ownership.visible)
        header = replace(header, planes=int(coefficients.peaks.max()))
        room = None if size is None else size - self._least_size(recipe) + 1
        subbands = encode_subbands(header, coefficients, ownership, strands, room)
        # The header shows little but means, and they remove whatever error the other layers do not.
        stride = _sampling_stride(self._pixels)
        shown = cuts.colouring.means[cuts.classes[0][::stride, ::stride] if cuts.classes else 0]
        gain = float(np.mean((shown * 255 / header.peak - 128) ** 2))
        opening = [Layer(header.to_bytes(), ((len(header.to_bytes()), gain),), "header"), *root]
        layers, is_whole = arrange(opening, fine, subbands.stages, size)
        blank_distortion = subbands.distortion + sum(layer.gain for layer in (*opening, *fine))
        return Trial(Encoding(tuple(layers), blank_distortion), is_whole)

    def _cost(self, trial: Trial) -> tuple[float, int]:
        """The real weighted error, then the size. Whole streams are all equally good."""
        layers = trial.encoding.layers
        if trial.is_whole:
            return 0.0, packed_size(layers)
        decoder = NativeDecoder()
        decoder.update(
            {chain[0].chain: b"".join(layer.data for layer in chain) for chain in by_chain(layers)}
        )
        picture = decoder.picture()
        assert picture and self._regions
        error = ((picture.pixels.reshape(self._pixels.shape).astype(np.float32) - self._pixels) ** 2).sum(
            axis=2
        )
        return float((error * self._regions.weights[self._regions.index]).sum(dtype=float)), packed_size(
            layers
        )


def _sampling_stride(pixels: Array) -> int:
    return max(1, int(np.sqrt(pixels.shape[0] * pixels.shape[1] / SAMPLED_PIXELS))) | 1


def _first_header(pixels: Array, options: CodecOptions) -> Header:
    """All but what depends on the budget."""
    height, width, channels = pixels.shape
    stride = _sampling_stride(pixels)
    starts, ends = detail_of(pixels)
    usual_levels = min(max((max(height, width) // COARSEST_SIDE).bit_length() - 1, 1), MAX_LEVELS)
    return Header(
        width,
        height,
        channels,
        deep=pixels.dtype == np.uint16,
        lossless=bool(options.lossless),
        by_resolution=options.order == "resolution",
        visual=options.weighting == "visual",
        has_regions=False,
        levels=usual_levels if options.levels is None else int(options.levels),
        planes=0,
        step_code=0,
        rotation=fit_rotation(ends - starts.astype(np.float32))
        if channels >= 3 and not options.lossless
        else (0, 0, 0),
        mean=tuple(np.rint(pixels[::stride, ::stride].mean(axis=(0, 1))).astype(int).tolist()),
    )
