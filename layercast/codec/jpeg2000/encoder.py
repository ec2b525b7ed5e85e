"""The JPEG 2000 encoder: a picture to the layers of one standard codestream."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from layercast.codec.jpeg2000.bands import find_bands
from layercast.codec.jpeg2000.decoder import unreadable
from layercast.codec.jpeg2000.geometry import Tile, precincts
from layercast.codec.jpeg2000.increments import Codewords, code_bands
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

USUAL_FRAME = 100
"""Fewer bytes than the headers take."""

USUAL_STEP = 2.0
"""With no budget, the lowest plane is 2 grey levels: about 50 dB."""

STRICT_URGENCY = 2.0**80
"""So that the least of the region goes before the most of the background."""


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
        self._last: tuple[float, Quantiser, Codewords] | None = None

    def encode(self, size: int | None) -> Encoding:
        size = None if size is None else size - PREAMBLE_SIZE
        quantiser, codewords = self._code_for(size)
        layout = precincts(self._tile)
        frame = len(self._main_header(quantiser, 1)) + TILE_HEADER_SIZE + len(EOC)
        if size is not None and size < (least := frame + len(layout)):
            raise BudgetError(
                f"a size of {size} bytes is too small: JPEG 2000's headers need at least {least}"
            )
        room = None if size is None else size - frame
        # One layer runs from the coarsest resolution to the finest.
        layers = form_layers(codewords, layout, room, is_single=self._options.order == "resolution")
        header = self._main_header(quantiser, len(layers))
        header += tile_header(sum(len(layer.written.data) for layer in layers))
        energy = sum(band.weight * band.energy for band in self._bands)
        energy += (self._priority - 1) * sum(each.gain for each in codewords.increments if each.is_region)
        return Encoding((Layer(header, (), "header"), *self._labelled(layers)), energy * self._scale)

    def _code_for(self, size: int | None) -> tuple[Quantiser, Codewords]:
        """Maxshift sends a region to its lowest plane before any background, so that is kept fine."""
        usual = USUAL_STEP * (2 ** (self._bits - 8) if self._has_region else 1)
        is_fixed = self._has_region and (
            self._options.roi != "maxshift" or self._options.roi_shift is not None
        )
        if size is None or is_fixed or self._options.lossless:
            return self._code(usual)
        coarsest = usual if self._has_region else 2.0**self._bits
        wanted = max(size - USUAL_FRAME, 1)
        return self._code(fit_step(self._bands, wanted, coarsest, lambda step: self._code(step)[1].size))

    def _code(self, step: float) -> tuple[Quantiser, Codewords]:
        if self._last is None or self._last[0] != step:
            quantiser = Quantiser(self._bands, self._tile, self._bits, self._options, step)
            urgency = STRICT_URGENCY if self._options.roi == "maxshift" else 4.0**quantiser.shift
            codewords = code_bands(self._bands, self._tile, quantiser, urgency, bool(self._options.lossless))
            self._last = step, quantiser, codewords
        return self._last[1:]

    def _main_header(self, quantiser: Quantiser, layers: int) -> bytes:
        return main_header(self._tile, self._bits, quantiser.quantisations, quantiser.shift, layers)

    def _labelled(self, layers: Sequence[QualityLayer]) -> Iterator[Layer]:
        for number, ((data, ends), increments) in enumerate(layers, 1):
            gains: dict[Place, float] = defaultdict(float)
            for increment in increments:
                gains[increment.place] += increment.gain * (self._priority if increment.is_region else 1)
            removed = np.cumsum([gains[place] for place in ends]) * self._scale
            kinds = {increment.is_region for increment in increments}
            part = (
                ("region, " if True in kinds else "background, ")
                if self._has_region and len(kinds) == 1
                else ""
            )
            knots = tuple(zip(ends.values(), removed.tolist(), strict=True))
            yield Layer(data + EOC * (number == len(layers)), knots, f"{part}layer {number}")
