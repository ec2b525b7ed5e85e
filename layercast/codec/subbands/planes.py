"""The bit-plane coder: one traversal that encodes or decodes, stops at any bit, and resumes there.

A plane is coded in passes, in falling order of distortion removed for each bit: coefficients in busy
surroundings, refinement bits, and lastly the rest. Empty bands and blocks sleep, at one flag a plane.
"""

from typing import NamedTuple

import numpy as np

from layercast.codec.entropy.model import Model, code_modelled
from layercast.codec.entropy.range_coder import POSITION, STARVED, Coder, is_decoding
from layercast.codec.subbands import contexts
from layercast.codec.subbands.contexts import SPREAD, Sweep
from layercast.codec.subbands.layout import BLOCK, BLOCK_CELLS, Band
from layercast.codec.subbands.store import NEGATIVE, POSITIVE, UNVISITED, Store
from layercast.codec.vectors.blocks import add_where, block_within, count_ones, lowest_one
from layercast.core.kernel import lean_kernel, step
from layercast.core.picture import Array

REFINEMENT = -1
LEAST_ACTIVITY = (26, 11, 3, REFINEMENT, 0)
"""For each pass, the activity that a coefficient needs to be coded in it, in units of the plane."""

PASSES = len(LEAST_ACTIVITY)
CLEAN_UP = PASSES - 1
MOST_ACTIVITY = 2**32 - 1
FIRST_OFFSET, LATER_OFFSET = 0.40, 0.46
"""Where in its interval a magnitude is put back, before and after its first refinement."""

# The cursor: the sweep and block in hand, that block's cells still to code, and what is half done.
SWEEP, ROW, COLUMN, PENDING, UNFOUND, SIGN_OWED, CURSOR_SIZE = range(7)


class Progress(NamedTuple):
    """One chain's way through its sweeps."""

    chain: int
    sweeps: Array
    """Rows of band, plane and pass."""

    bounds: Array
    """For each band, the top, bottom, left and right of the chain's blocks."""

    band_tops: Array
    """For each band, in an encoder, the bit length of the chain's largest magnitude."""

    awake_bands: Array
    cursor: Array
    ends: Array
    """For each sweep, the bytes written when it ended."""

    gains: Array
    """For each sweep, the squared error that it removed, in quantiser steps."""


@lean_kernel
def code_sweeps(
    coder: Coder, model: Model, store: Store, bands: Array, progress: Progress, stop: int
) -> bool:
    """Go on to the start of sweep `stop`. False if the coder starved first."""
    cursor = progress.cursor
    while cursor[SWEEP] < stop:
        index, plane, number = progress.sweeps[cursor[SWEEP]]
        sweep = Sweep(_band(bands[index]), progress.chain, plane, number)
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
def _band(row: Array) -> Band:
    return Band(
        row[0],
        row[1],
        row[2],
        row[3],
        row[4],
        row[5],
        row[6],
        row[7],
        row[8],
        row[9],
        row[10],
        row[11],
        row[12],
    )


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
            has_news = code_modelled(
                coder, model, around, int(not is_decoding(coder) and _has_news(store, sweep, y, x, pending))
            )
            if has_news != 1:
                return has_news != STARVED
            cursor[UNFOUND] = True
    while pending:
        cell = lowest_one(pending)
        row, column = y + (cell >> 2), x + (cell & 3)
        if LEAST_ACTIVITY[sweep.number] == REFINEMENT:
            outcome = _refine(coder, model, store, sweep, progress, row, column)
        else:
            outcome = _test(coder, model, store, sweep, progress, row, column, count_ones(pending))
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
        return due & (
            positive | block_within(store.status, index, stride, NEGATIVE + above, NEGATIVE + above)
        )
    if least:
        due &= block_within(
            store.activity, index, stride, min(least << sweep.plane, MOST_ACTIVITY), MOST_ACTIVITY
        )
    return due & block_within(store.status, index, stride, above, UNVISITED)


@step
def _has_news(store: Store, sweep: Sweep, y: int, x: int, candidates: int) -> bool:
    band, threshold = sweep.band, 1 << sweep.plane
    if store.peaks[np.uintp(contexts.block_at(band, y, x))] <= sweep.plane:
        return False
    small = block_within(
        store.values, band.origin + y * band.stride + x, band.stride, 1 - threshold, threshold - 1
    )
    return bool(candidates & ~small)


@step
def _test(
    coder: Coder,
    model: Model,
    store: Store,
    sweep: Sweep,
    progress: Progress,
    y: int,
    x: int,
    cells_left: int,
) -> int:
    """Code whether a coefficient becomes significant in this plane, and if so its sign."""
    cursor, index = progress.cursor, np.uintp(sweep.band.origin + y * sweep.band.stride + x)
    value = 0 if is_decoding(coder) else np.int64(store.values[index])
    if not cursor[SIGN_OWED]:
        around = contexts.significance_contexts(store, sweep, y, x, cells_left * cursor[UNFOUND])
        significant = code_modelled(coder, model, around, int(abs(value) >> sweep.plane != 0))
        if significant == 0:
            store.status[index] = sweep.plane
        if significant != 1:
            return significant
    negative = code_modelled(coder, model, contexts.sign_contexts(store, sweep, y, x), int(value < 0))
    cursor[SIGN_OWED], cursor[UNFOUND] = negative == STARVED, False
    if negative == STARVED:
        return STARVED
    store.status[index] = sweep.plane | (NEGATIVE if negative else POSITIVE)
    if is_decoding(coder):
        store.values[index] = 1 - 2 * negative << sweep.plane
    else:
        _credit(progress, value, 0.0, (1 + FIRST_OFFSET) * (1 << sweep.plane))
    _spread(store, sweep, y, x)
    _wake_around(store, sweep, y, x)
    return 1


@step
def _refine(
    coder: Coder, model: Model, store: Store, sweep: Sweep, progress: Progress, y: int, x: int
) -> int:
    index, unit = np.uintp(sweep.band.origin + y * sweep.band.stride + x), 1 << sweep.plane
    value = np.int64(store.values[index])
    known = abs(value) >> sweep.plane + 1
    bit = code_modelled(
        coder,
        model,
        contexts.refinement_contexts(store, sweep, y * sweep.band.stride + x, known),
        abs(value) >> sweep.plane & 1,
    )
    if bit == STARVED:
        return STARVED
    store.status[index] -= 1
    if is_decoding(coder):
        store.values[index] += bit * (unit if value > 0 else -unit)
    else:
        before = 2 * (known + (FIRST_OFFSET if known == 1 else LATER_OFFSET))
        _credit(progress, value, before * unit, (2 * known + bit + LATER_OFFSET) * unit)
    if bit:
        _spread(store, sweep, y, x)
    return 0


@step
def _credit(progress: Progress, value: int, before: float, after: float) -> None:
    magnitude = abs(value) + 0.5
    progress.gains[progress.cursor[SWEEP]] += (magnitude - before) ** 2 - (magnitude - after) ** 2


@step
def _spread(store: Store, sweep: Sweep, y: int, x: int) -> None:
    band = sweep.band
    for down in range(5):
        at = (y + down - 2) * band.stride + x - 2
        add_where(
            store.activity,
            band.origin + at,
            SPREAD[band.orientation, down],
            sweep.plane,
            store.owners,
            band.cells + at,
            sweep.chain,
        )


@step
def _wake_around(store: Store, sweep: Sweep, y: int, x: int) -> None:
    for row in (y - 2, y + 2):
        for column in (x - 2, x + 2):
            store.awake[np.uintp(contexts.block_at(sweep.band, row, column))] |= 1 << sweep.chain
