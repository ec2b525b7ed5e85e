"""One code-block to its codeword, with the bytes that each pass takes and the error that it removes."""

from typing import NamedTuple

import numpy as np

from layercast.codec.jpeg2000.contexts import SIGNIFICANCE_SYMBOLS
from layercast.codec.jpeg2000.mq import encode_symbols
from layercast.codec.jpeg2000.passes import CLEAN_UP, PASSES, PROPAGATION, REFINEMENT, STRIPE, model_passes
from layercast.codec.vectors.blocks import bit_length
from layercast.core.kernel import kernel, word
from layercast.core.picture import Array


class CodedBlock(NamedTuple):
    data: bytes
    planes: int
    lengths: Array
    """The bytes needed up to the end of each pass."""

    gains: Array
    """The squared error that each pass removes, in quantiser steps."""

    shifted_passes: int
    """How many passes lie in the planes that only shifted coefficients reach."""


def code_block(
    indices: Array, values: Array, orientation: int, shift: int = 0, lowest: int = 0, reversible: bool = False
) -> CodedBlock | None:
    """`indices` are `values` quantised, and some of them then shifted up. None if none reach `lowest`."""
    indices, values = np.ascontiguousarray(indices, np.int32), np.ascontiguousarray(values, np.float32)
    if indices.ndim != 2 or indices.shape != values.shape:
        raise ValueError(f"indices of shape {indices.shape} do not fit values of {values.shape}")
    planes, bottom = _extent(indices, shift)
    if planes <= (lowest := max(lowest, bottom)):
        return None
    symbols, ends, found_early = model_passes(indices, planes, lowest, SIGNIFICANCE_SYMBOLS[orientation])
    data, lengths = encode_symbols(symbols, ends)
    gains = _gains(indices, values, found_early, planes, shift, reversible)[CLEAN_UP:][: len(ends)]
    shifted_passes = max(PASSES * (planes - shift) - CLEAN_UP, 0)
    return CodedBlock(data[: lengths[-1]].tobytes(), planes, lengths, gains, shifted_passes)


@kernel
def _extent(indices: Array, shift: int) -> tuple[int, int]:
    """The number of planes, and the lowest worth coding: padding is, only if background lies beside it."""
    every = unshifted = 0
    for index in indices.ravel():
        magnitude = abs(word(index))
        every |= magnitude
        unshifted |= 0 if magnitude >> shift else magnitude
    return bit_length(every), 0 if unshifted else shift


@kernel
def _gains(
    indices: Array, values: Array, found_early: Array, planes: int, shift: int, reversible: bool
) -> Array:
    """For each pass of each plane, from the top. A decoder shows the middle of what remains possible."""
    gains = np.zeros(planes * PASSES)
    for y in range(len(indices)):
        for x in range(indices.shape[1]):
            if indices[y, x] == 0:
                continue
            magnitude, value = abs(word(indices[y, x])), np.float64(abs(values[y, x]))
            lowest = shift if magnitude >> shift else 0
            magnitude, error = magnitude >> lowest, value**2
            kind = PROPAGATION if found_early[y // STRIPE + 1, x + 1] >> y % STRIPE & 1 else CLEAN_UP
            for plane in range(bit_length(magnitude) - 1, -1, -1):
                middle = 0.0 if reversible and plane == 0 else 0.5 * (1 << plane)
                left = (value - (magnitude >> plane << plane) - middle) ** 2
                gains[np.uintp((planes - 1 - lowest - plane) * PASSES + kind)] += error - left
                kind, error = REFINEMENT, left
    return gains
