"""Coding one resolution of descriptors.

Each level brings in a finer band of every curve, and corrects the coarser bands with a step a third the
size of the last. That about halves the curves' distance from the true borders.
"""

import numpy as np

from layercast.codec.entropy.model import Model, code_modelled
from layercast.codec.entropy.range_coder import STARVED, Coder, is_decoding
from layercast.codec.entropy.symbols import NUMBER_CONTEXTS, Symbols, code_number
from layercast.codec.outline.contexts import (
    BY_FAMILY,
    BY_LEVEL,
    BY_NEIGHBOURS,
    DESCRIPTOR_BITS,
    LARGE_CHANGE,
    SIGN_BY_FAMILY,
    SIGN_BY_VALUE,
    SIZES,
)
from layercast.codec.outline.sketch import EXPONENT, FIRST, IS_LOOP, LEVEL, NEVER, UNIT, Sketch
from layercast.core.kernel import lean_kernel, step
from layercast.core.picture import Array

FINEST_STEP = 3 * UNIT
ROUNDING = 0.42
"""Below one half, so that a change that is barely worth its bits is left for the next level."""

FARTHEST = 1 << 32


def code_level(symbols: Symbols, sketch: Sketch, level: int, targets: Array) -> bool:
    """Move the sketch's descriptors toward `targets`, or as the stream says. False if it ran out."""
    # Small curves get finer steps early, or they would shrink to nothing.
    levels = np.clip(sketch.curves[:, EXPONENT] - 2 - sketch.curves[:, IS_LOOP], 0, level)
    due = np.flatnonzero(levels < sketch.curves[:, LEVEL])
    is_new = sketch.curves[:, LEVEL] == NEVER
    sketch.curves[:, LEVEL] = levels
    return _code_level(symbols.coder, symbols.model, sketch.curves, due, is_new, sketch.descriptors, targets)


@step
def step_size(level: int, scale: int) -> int:
    """A descriptor of scale s moves about 2**s points, so its step shrinks by the root of that."""
    return max(FINEST_STEP * 3**level * (181 if scale % 2 else 256) >> 8 + scale // 2, 1)


@lean_kernel
def _code_level(
    coder: Coder, model: Model, curves: Array, due: Array, is_new: Array, descriptors: Array, targets: Array
) -> bool:
    largest = 0
    for number in due:
        largest = max(largest, curves[number, EXPONENT])
    for scale in range(largest, -1, -1):
        for number in due:
            curve = curves[number]
            band = curve[EXPONENT] - 1 - scale
            if scale < curve[LEVEL] or band < -curve[IS_LOOP]:
                continue
            first = curve[FIRST]
            series, wanted = descriptors[first:], targets[0 if is_decoding(coder) else first :]
            if not _code_band(coder, model, series, wanted, curve, band, int(is_new[number])):
                return False
    return True


@step
def _code_band(
    coder: Coder, model: Model, series: Array, wanted: Array, curve: Array, band: int, is_new: int
) -> bool:
    """Band -1 is a loop's centre."""
    start, end = (1 << band, 2 << band) if band >= 0 else (0, 1)
    scale = curve[EXPONENT] - 1 - band
    size = step_size(curve[LEVEL], scale)
    place = ((is_new * 2 + curve[IS_LOOP]) * 8 + min(scale - curve[LEVEL], 7)) * 4 + min(band + 1, 3)
    for index in range(start, end):
        moved = 0
        for axis in range(2):
            own, parent = series[index, axis], series[index >> 1, axis] * (index > 1)
            uncle = series[min(max(index + (index & 1) * 2 - 1, start), end - 1) >> 1, axis] * (index > 1)
            before, after = (
                series[index - 1, axis] * (index > start),
                series[min(index + 1, end - 1), axis] * (index + 1 < end),
            )
            family = ((is_new * SIZES + _size(own, size)) * SIZES + _size(parent, size)) * SIZES + _size(
                uncle, size
            )
            nearby = _size(abs(before) + abs(after), size) * SIZES + _size(series[index, 1 - axis], size)
            contexts = (
                BY_LEVEL + place * DESCRIPTOR_BITS,
                BY_FAMILY + family * DESCRIPTOR_BITS,
                BY_NEIGHBOURS
                + ((nearby * 4 + min(_size(own, size), 3)) * 3 + axis + moved) * DESCRIPTOR_BITS,
            )
            change = 0.0 if is_decoding(coder) else (wanted[index, axis] - own) / size
            steps = _code_steps(coder, model, contexts, min(band + 1, 3), int(abs(change) + ROUNDING))
            negative = 0
            if steps > 0:
                signs = ((_sign(parent) * 3 + _sign(uncle)) * 3 + _sign(before)) * 3 + _sign(after)
                contexts_of_sign = (
                    SIGN_BY_VALUE + _sign(own) * SIZES + _size(own, size),
                    SIGN_BY_FAMILY + (index & 1) * 81 + signs,
                )
                negative = code_modelled(coder, model, contexts_of_sign, int(change < 0))
            if STARVED in (steps, negative):
                return False
            series[index, axis] = min(
                max(own + min(steps, FARTHEST) * size * (1 - 2 * negative), -FARTHEST), FARTHEST
            )
            moved = int(steps > 0)
    return True


@step
def _code_steps(coder: Coder, model: Model, contexts: tuple[int, int, int], kind: int, steps: int) -> int:
    for least in range(DESCRIPTOR_BITS):
        more = code_modelled(
            coder, model, (contexts[0] + least, contexts[1] + least, contexts[2] + least), int(steps > least)
        )
        if more != 1:
            return STARVED if more == STARVED else least
    rest = code_number(coder, model, LARGE_CHANGE + kind * NUMBER_CONTEXTS, max(steps - DESCRIPTOR_BITS, 0))
    return STARVED if rest == STARVED else DESCRIPTOR_BITS + rest


@step
def _size(value: int, size: int) -> int:
    halves = 2 * abs(value) // size
    return (halves > 0) + (halves > 2) + (halves > 4) + (halves > 8) + (halves > 16)


@step
def _sign(value: int) -> int:
    return (value > 0) + 2 * (value < 0)
