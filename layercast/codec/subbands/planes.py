"""The bit-plane coder: one traversal that encodes or decodes, stops at any bit, and resumes there.

A plane is coded in passes, in falling order of distortion removed for each bit: coefficients in busy
surroundings, refinement bits, and lastly the rest. Empty bands and blocks sleep, at one flag a plane.
"""

import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from layercast.codec.entropy.model import Model, code_modelled
from layercast.codec.entropy.range_coder import POSITION, STARVED, Coder, is_decoding
from layercast.codec.subbands import contexts
from layercast.codec.subbands.bits import code_refinement, code_significance
from layercast.codec.subbands.contexts import Sweep
from layercast.codec.subbands.layout import BLOCK, BLOCK_CELLS, Band
from layercast.codec.subbands.progress import COLUMN, PENDING, ROW, SWEEP, UNFOUND, Progress
from layercast.codec.subbands.store import NEGATIVE, POSITIVE, UNVISITED, Store
from layercast.codec.vectors.blocks import block_within, count_ones, lowest_one
from layercast.core.kernel import lean_kernel, step
from layercast.core.picture import Array

REFINEMENT = -1
LEAST_ACTIVITY = (26, 11, 3, REFINEMENT, 0)
"""For each pass, the activity that a coefficient needs to be coded in it, in units of the plane."""

PASSES = len(LEAST_ACTIVITY)
CLEAN_UP = PASSES - 1
BAND_FIELDS = len(Band._fields)
MOST_ACTIVITY = 2**32 - 1


@lean_kernel
def code_sweeps(
    coder: Coder, model: Model, store: Store, bands: Array, progress: Progress, stop: int
) -> bool:
    """Go on to the start of sweep `stop`. False if the coder starved first."""
    cursor = progress.cursor
    while cursor[SWEEP] < stop:
        index, plane, number = progress.sweeps[cursor[SWEEP]]
        sweep = Sweep(Band(*to_fixed_tuple(bands[index], BAND_FIELDS)), progress.chain, plane, number)
        top, bottom, _, _ = progress.bounds[index]
        fed = True
        if not progress.awake_bands[index] and number == CLEAN_UP and top < bottom:
            flag_contexts = contexts.band_contexts(sweep.band, index > 0 and progress.awake_bands[index - 1])
            woke = code_modelled(coder, model, flag_contexts, int(progress.band_tops[index] > plane))
            progress.awake_bands[index], fed = woke == 1, woke != STARVED
        if progress.awake_bands[index]:
            fed = _code_band(coder, model, store, sweep, progress, progress.bounds[index])
        progress.ends[cursor[SWEEP]] = coder.registers[POSITION]
        if not fed:
            return False
        cursor[SWEEP] += 1
    return True


@step
def _code_band(
    coder: Coder, model: Model, store: Store, sweep: Sweep, progress: Progress, bounds: Array
) -> bool:
    band, cursor = sweep.band, progress.cursor
    top, bottom, left, right = bounds
    blocks, origin = (store.present, band.cells) if sweep.number == CLEAN_UP else (store.awake, band.origin)
    for row in range(max(top, cursor[ROW]), bottom):
        first = origin // BLOCK_CELLS + row * (band.stride // BLOCK)
        for column in range(max(left, cursor[COLUMN]), right):
            if blocks[np.uintp(first + column)] >> sweep.chain & 1 and not _code_block(
                coder, model, store, sweep, progress, row * BLOCK, column * BLOCK
            ):
                cursor[ROW], cursor[COLUMN] = row, column
                return False
        cursor[COLUMN] = 0
    cursor[ROW] = 0
    return True


@step
def _code_block(
    coder: Coder, model: Model, store: Store, sweep: Sweep, progress: Progress, y: int, x: int
) -> bool:
    cursor = progress.cursor
    pending = cursor[PENDING]
    if pending:
        cursor[PENDING] = 0
    else:
        pending = _candidates(store, sweep, y, x)
        if pending and sweep.number == CLEAN_UP:
            around = contexts.block_contexts(store, sweep, y, x, count_ones(pending))
            has_news = int(not is_decoding(coder) and _has_news(store, sweep, y, x, pending))
            has_news = code_modelled(coder, model, around, has_news)
            if has_news != 1:
                return has_news != STARVED
            cursor[UNFOUND] = True
    while pending:
        cell = lowest_one(pending)
        row, column = y + (cell >> 2), x + (cell & 3)
        if LEAST_ACTIVITY[sweep.number] == REFINEMENT:
            outcome = code_refinement(coder, model, store, sweep, progress, row, column)
        else:
            outcome = code_significance(
                coder, model, store, sweep, progress, row, column, count_ones(pending)
            )
        if outcome == STARVED:
            cursor[PENDING] = pending
            return False
        # A new significant coefficient may have made its neighbours busy enough for this pass.
        pending = _candidates(store, sweep, y, x) if outcome else pending & pending - 1
    cursor[UNFOUND] = False
    return True


@step
def _candidates(store: Store, sweep: Sweep, y: int, x: int) -> int:
    """A bit for each cell of the block that this pass has yet to code."""
    band, least, above = sweep.band, LEAST_ACTIVITY[sweep.number], sweep.plane + 1
    index, stride = band.origin + y * band.stride + x, band.stride
    due = contexts.owned_cells(store, sweep, y * stride + x)
    if least == REFINEMENT:
        positive = block_within(store.status, index, stride, POSITIVE + above, POSITIVE + above)
        negative = block_within(store.status, index, stride, NEGATIVE + above, NEGATIVE + above)
        return due & (positive | negative)
    if least:
        threshold = min(least << sweep.plane, MOST_ACTIVITY)
        due &= block_within(store.activity, index, stride, threshold, MOST_ACTIVITY)
    return due & block_within(store.status, index, stride, above, UNVISITED)


@step
def _has_news(store: Store, sweep: Sweep, y: int, x: int, candidates: int) -> bool:
    band, threshold = sweep.band, 1 << sweep.plane
    if store.peaks[np.uintp(contexts.block_at(band, y, x))] <= sweep.plane:
        return False
    index = band.origin + y * band.stride + x
    return bool(candidates & ~block_within(store.values, index, band.stride, 1 - threshold, threshold - 1))
