"""The last outline layer, which turns the descriptors' map into the exact one.

Pixels are coded in rows, in place. Those above and to the left are exact by then, and the rest still
show the sketch, so both guide the guess, and a layer cut short leaves a whole map.
"""

import numpy as np

from layercast.codec.entropy.model import Model, code_modelled
from layercast.codec.entropy.range_coder import STARVED, Coder, is_decoding
from layercast.codec.entropy.symbols import Symbols, code_below
from layercast.codec.outline.contexts import (
    BY_DRIFT,
    BY_NEAR,
    BY_RANK,
    BY_SKETCH,
    BY_TALL,
    BY_WIDE,
    CANDIDATES,
    QUIET,
)
from layercast.core.kernel import lean_kernel, step, word
from layercast.core.picture import Array

MARGIN = 5

# Offsets down and across, the first of each template being its highest bit.
# fmt: off
TOUCHING = ((0, -1), (-1, 0), (-1, 1), (-1, -1), (0, 1), (1, 0), (1, 1), (1, -1))
FAR = ((0, -3), (-3, 0), (0, 3), (3, 0))
NEAR = (*TOUCHING[:4], (0, -2), (-1, -2), (-1, 2), (-2, -2), (-2, -1), (-2, 0), (-2, 1), (-2, 2))
WIDE = (*TOUCHING[:4], (0, -2), (0, -3), (0, -4), (-1, -3), (-1, 2), (-1, 3), (-1, 4), (-1, 5))
TALL = (*TOUCHING[:4], (-2, 0), (-3, 0), (-4, 0), (-2, -1), (-3, -1), (-2, 1), (-3, 1), (-5, 0))
SKETCH = (*TOUCHING, (0, 2), (2, 0), (2, 2), (2, -2))
DRIFT = ((0, 0), (0, -1), (-1, 0), (-1, 1), (-1, -1), (0, -2), (-2, 0), (0, 4))
# fmt: on
NEAR_OFFSETS, WIDE_OFFSETS, TALL_OFFSETS, SKETCH_OFFSETS, DRIFT_OFFSETS = map(
    np.array, (NEAR, WIDE, TALL, SKETCH, DRIFT)
)


def code_correction(
    symbols: Symbols, sketched: Array, regions: int, exact: Array | None
) -> tuple[Array, bool]:
    """The map as far as it is corrected, and whether that is all the way. An encoder gives `exact`."""
    sketch = np.pad(sketched, MARGIN, mode="edge")
    known = sketch.copy()
    wanted = sketched if exact is None else np.ascontiguousarray(exact, np.uint16)
    whole = regions == 1 or _correct(symbols.coder, symbols.model, sketch, known, wanted, regions)
    return np.ascontiguousarray(known[MARGIN:-MARGIN, MARGIN:-MARGIN]), whole


@lean_kernel
def _correct(coder: Coder, model: Model, sketch: Array, known: Array, wanted: Array, regions: int) -> bool:
    last_surprise = 0
    for y in range(MARGIN, len(known) - MARGIN):
        for x in range(MARGIN, known.shape[1] - MARGIN):
            truth = 0 if is_decoding(coder) else word(wanted[y - MARGIN, x - MARGIN])
            region = _code_pixel(coder, model, sketch, known, y, x, truth, regions, last_surprise)
            if region == STARVED:
                return False
            known[y, x] = region
            if region != known[y, x - 1] and region != known[y - 1, x] and region != sketch[y, x]:
                last_surprise = region
    return True


@step
def _code_pixel(
    coder: Coder,
    model: Model,
    sketch: Array,
    known: Array,
    y: int,
    x: int,
    truth: int,
    regions: int,
    last_surprise: int,
) -> int:
    """Ask in turn whether the pixel is each likely region. If it is none of them, name it."""
    guess, first, second = word(known[y, x - 1]), -1, -1
    for rank in range(min(CANDIDATES, regions - 1)):
        if rank == 0 and guess == sketch[y, x] and _is_surrounded(known, y, x, guess):
            others = 0
            for down, across in FAR:
                others += known[y + down, x + across] != guess
            is_it = code_modelled(coder, model, (QUIET + others,), int(truth == guess))
        else:
            near = _template(known, y, x, NEAR_OFFSETS, guess)
            contexts = (
                BY_RANK + rank * 2 + (guess == last_surprise),
                BY_NEAR + near,
                BY_WIDE + _template(known, y, x, WIDE_OFFSETS, guess),
                BY_TALL + _template(known, y, x, TALL_OFFSETS, guess),
                BY_SKETCH + _template(known, y, x, SKETCH_OFFSETS, guess),
                BY_DRIFT + (near & 0xF00) + _template(sketch, y, x, DRIFT_OFFSETS, guess),
            )
            is_it = code_modelled(coder, model, contexts, int(truth == guess))
        if is_it:
            return STARVED if is_it == STARVED else guess
        first, second, guess = guess, first, _next_guess(known, y, x, (guess, first, second), last_surprise)
    return guess if regions <= CANDIDATES + 1 else code_below(coder, regions, truth)


@step
def _next_guess(known: Array, y: int, x: int, wrong: tuple[int, int, int], last_surprise: int) -> int:
    for down, across in SKETCH_OFFSETS:
        if known[y + down, x + across] not in wrong:
            return word(known[y + down, x + across])
    if last_surprise not in wrong:
        return last_surprise
    guess = 0
    while guess in wrong:
        guess += 1
    return guess


@step
def _is_surrounded(known: Array, y: int, x: int, region: int) -> bool:
    differences = 0
    for down, across in TOUCHING:
        differences |= known[np.uintp(y + down), np.uintp(x + across)] ^ region
    return differences == 0


@step
def _template(regions: Array, y: int, x: int, offsets: Array, guess: int) -> int:
    bits = 0
    for place in range(len(offsets)):
        bits = 2 * bits + (regions[np.uintp(y + offsets[place, 0]), np.uintp(x + offsets[place, 1])] == guess)
    return bits
