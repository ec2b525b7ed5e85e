"""The outline coder alone: a map of labels to a progressive stream that ends exact."""

import struct
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from layercast.codec.entropy.range_coder import codeword, new_decoder
from layercast.codec.entropy.symbols import StarvedError, Symbols
from layercast.codec.options import MAX_OUTLINE_LEVELS
from layercast.codec.outline.contexts import new_model
from layercast.codec.outline.fitting import Tracing
from layercast.codec.outline.sketch import Frame
from layercast.codec.outline.stages import Depth, Outline, outline_encoder
from layercast.codec.regions.labels import as_labels, label_map, number_regions
from layercast.codec.regions.table import code_labels
from layercast.core.limits import check_picture_size
from layercast.core.picture import Array

SIZE = struct.Struct(">HH")


def encode_shapes(labels: ArrayLike) -> bytes:
    regions = number_regions(as_labels(labels), {})
    height, width = regions.index.shape
    tracing = Tracing(regions.index, len(regions.labels), _depth(height, width).coarsest, eager=0)
    symbols, outline = (
        Symbols(outline_encoder(tracing.frame), new_model()),
        Outline(tracing.frame, _depth(height, width), tracing),
    )
    code_labels(symbols, regions.labels)
    for _ in range(outline.depth.stages):
        outline.code_stage(symbols)
    return SIZE.pack(width, height) + codeword(symbols.coder)


def decode_shapes(data: bytes) -> Array | None:
    """None if `data` ends before the map's size."""
    if len(data) < SIZE.size:
        return None
    width, height = SIZE.unpack_from(data)
    check_picture_size(height, width)
    symbols = Symbols(new_decoder(data[SIZE.size :]), new_model())
    with suppress(StarvedError):
        labels = code_labels(symbols)
        outline = Outline(Frame(height, width, len(labels)), _depth(height, width))
        while outline.done < outline.depth.stages and outline.code_stage(symbols):
            pass
        return label_map(labels, outline.regions(outline.depth.stages - 1))
    return np.zeros((height, width), np.uint8)


def _depth(height: int, width: int) -> Depth:
    coarsest = min(max(max(height, width).bit_length() - 6, 0), MAX_OUTLINE_LEVELS - 1)
    return Depth(coarsest, coarsest + 2)
