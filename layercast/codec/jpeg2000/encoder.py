"""The JPEG 2000 encoder: a picture to the layers of one standard codestream."""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from layercast.codec.jpeg2000.bands import find_bands
from layercast.codec.jpeg2000.codewords import Codewords, code_bands
from layercast.codec.jpeg2000.decoder import unreadable
from layercast.codec.jpeg2000.geometry import Tile, precincts
from layercast.codec.jpeg2000.interest import find_interest
from layercast.codec.jpeg2000.layering import QualityLayer, form_layers
from layercast.codec.jpeg2000.markers import EOC, TILE_HEADER_SIZE, main_header, tile_header
from layercast.codec.jpeg2000.packets import Place
from layercast.codec.jpeg2000.quantiser import Quantiser
from layercast.codec.jpeg2000.steps import fit_step
from layercast.codec.options import CodecOptions
from layercast.core.errors import BudgetError, InputError
from layercast.core.layer import Layer
from layercast.core.picture import Array
from layercast.core.source import Encoding
from layercast.core.stream import PREAMBLE_SIZE

SIDES_FOR_LEVELS = (8, 16, 32, 64, 128, 1024, 2048)
"""A picture gets a level for each of these that its longer side passes."""

USUAL_STEP = 2.0
"""With no budget, the lowest plane is 2 grey levels: about 50 dB."""

LEAST_FRAME = 80
"""Fewer bytes than any codestream's markers take."""


class Jpeg2000Encoder:
    def __init__(self, pixels: Array, options: CodecOptions) -> None:
        height, width, channels = pixels.shape
        self._options, self._bits = options, 8 * pixels.itemsize
        if reason := unreadable(channels, self._bits):
            raise InputError(
                f"this picture would not come back from JPEG 2000: {reason}; use the native codec"
            )
        usual_levels = sum(max(height, width) > side for side in SIDES_FOR_LEVELS)
        self._tile = Tile(
            height, width, channels, usual_levels if options.levels is None else int(options.levels)
        )
        interest = find_interest(pixels, options)
        self._bands = find_bands(interest, self._tile, bool(options.lossless), options.weighting == "visual")
        self._has_region, self._priority = interest.region is not None, interest.priority
        # This takes summed squared errors to a mean on a scale of 255, with weights that average 1.
        share = 0.0 if interest.region is None else float(interest.region.mean())
        self._scale = (
            (255 / np.iinfo(pixels.dtype).max) ** 2 / pixels.size / (1 + (self._priority - 1) * share)
        )

    def encode(self, size: int | None) -> Encoding:
        size = None if size is None else size - PREAMBLE_SIZE
        codewords = self._code_for(None if size is None else max(size - LEAST_FRAME, 1))
        layout = precincts(self._tile)
        frame = len(self._main_header(codewords.quantiser, 1)) + TILE_HEADER_SIZE + len(EOC)
        if size is not None and size < (least := frame + len(layout)):
            raise BudgetError(
                f"a size of {size} bytes is too small: JPEG 2000's headers need at least {least}"
            )
        # A lone layer runs from the coarsest resolution to the finest.
        is_single = self._options.order == "resolution"
        layers = form_layers(codewords, layout, None if size is None else size - frame, is_single)
        header = self._main_header(codewords.quantiser, len(layers))
        header += tile_header(sum(len(layer.written.data) for layer in layers))
        described = [self._layer(layer, number, len(layers)) for number, layer in enumerate(layers, 1)]
        return Encoding((Layer(header, (), "header"), *described), self._blank_distortion(codewords))

    def _code_for(self, size: int | None) -> Codewords:
        """A region goes to its lowest plane before the background starts, so its step is never coarse."""
        options, has_region = self._options, self._has_region
        # Where all planes matter alike, the step alone meets the budget. Otherwise blocks stop unevenly.
        is_even = not (has_region or options.lossless or options.weighting == "visual")

        @lru_cache(maxsize=1)
        def code(step: float) -> Codewords:
            quantiser = Quantiser(self._bands, self._tile, self._bits, options, step)
            return code_bands(self._bands, self._tile, quantiser, None if is_even else size)

        usual = USUAL_STEP * (2 ** (self._bits - 8) if has_region else 1)
        has_set_shift = has_region and (options.roi_method != "maxshift" or options.roi_shift is not None)
        if size is None or options.lossless or has_set_shift:
            return code(usual)
        coarsest = usual if has_region else 2.0**self._bits
        return code(fit_step(self._bands, size, lambda step: code(step).size, coarsest, is_tight=is_even))

    def _main_header(self, quantiser: Quantiser, layers: int) -> bytes:
        return main_header(self._tile, self._bits, quantiser.quantisations, quantiser.shift, layers)

    def _layer(self, layer: QualityLayer, number: int, last: int) -> Layer:
        (data, ends), increments = layer
        gains: dict[Place, float] = defaultdict(float)
        for increment in increments:
            gains[increment.place] += increment.gain * (self._priority if increment.is_region else 1)
        removed = np.cumsum([gains[place] for place in ends]) * self._scale
        parts = {"region, " if increment.is_region else "background, " for increment in increments}
        part = parts.pop() if self._has_region and len(parts) == 1 else ""
        knots = tuple(zip(ends.values(), removed.tolist(), strict=True))
        return Layer(data + EOC * (number == last), knots, f"{part}layer {number}")

    def _blank_distortion(self, codewords: Codewords) -> float:
        in_region = sum(increment.gain for increment in codewords.increments if increment.is_region)
        energy = sum(band.weight * band.energy for band in self._bands)
        return float((energy + (self._priority - 1) * in_region) * self._scale)
