"""Coding one coefficient's bit in one plane, and telling its neighbours."""

import numpy as np

from layercast.codec.entropy.model import Model, code_modelled
from layercast.codec.entropy.range_coder import STARVED, Coder, is_decoding
from layercast.codec.subbands import contexts
from layercast.codec.subbands.contexts import SPREAD, Sweep
from layercast.codec.subbands.progress import SIGN_OWED, SWEEP, UNFOUND, Progress
from layercast.codec.subbands.store import NEGATIVE, POSITIVE, Store
from layercast.codec.vectors.blocks import add_where
from layercast.core.kernel import step, word

FIRST_OFFSET, LATER_OFFSET = 0.40, 0.46
"""Where in its interval a magnitude is put back, before and after its first refinement."""


@step
def code_significance(
    coder: Coder, model: Model, store: Store, sweep: Sweep, progress: Progress, y: int, x: int, left: int
) -> int:
    """Code whether a coefficient becomes significant in this plane, and if so its sign.

    `left` counts the block's candidates, this one included. Returns 1 if it does, 0, or STARVED.
    """
    cursor, index = progress.cursor, np.uintp(sweep.band.origin + y * sweep.band.stride + x)
    value = 0 if is_decoding(coder) else word(store.values[index])
    if not cursor[SIGN_OWED]:
        around = contexts.significance_contexts(store, sweep, y, x, left * cursor[UNFOUND])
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
def code_refinement(
    coder: Coder, model: Model, store: Store, sweep: Sweep, progress: Progress, y: int, x: int
) -> int:
    """Code the next bit of a significant coefficient. Returns 0, or STARVED."""
    at, unit = y * sweep.band.stride + x, 1 << sweep.plane
    index = np.uintp(sweep.band.origin + at)
    value = word(store.values[index])
    known, bit = abs(value) >> sweep.plane + 1, abs(value) >> sweep.plane & 1
    bit = code_modelled(coder, model, contexts.refinement_contexts(store, sweep, at, known), bit)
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
    band, chain, plane, _ = sweep
    for down in range(5):
        at, shares = (y + down - 2) * band.stride + x - 2, SPREAD[band.orientation, down]
        add_where(store.activity, band.origin + at, shares, plane, store.owners, band.cells + at, chain)


@step
def _wake_around(store: Store, sweep: Sweep, y: int, x: int) -> None:
    for row in (y - 2, y + 2):
        for column in (x - 2, x + 2):
            store.awake[np.uintp(contexts.block_at(sweep.band, row, column))] |= 1 << sweep.chain
