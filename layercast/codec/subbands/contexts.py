"""What the bit-plane coder looks at to predict each bit: indices into one array of weights.

Contexts use only what a decoder has at that moment, and only from the same chain.
"""

from typing import NamedTuple

import numpy as np

from layercast.codec.entropy.model import table_starts
from layercast.codec.subbands.layout import ABSENT, BLOCK, Band
from layercast.codec.subbands.store import NEGATIVE, POSITIVE, SIGN_SHIFT, Store
from layercast.codec.vectors import block_sum, block_within, count_ones
from layercast.core.kernel import step

_SPREAD = np.array(
    [
        [[0, 1, 2, 1, 0], [1, 4, 8, 4, 1], [2, 8, 16, 8, 2], [1, 4, 8, 4, 1], [0, 1, 2, 1, 0]],
        [[1, 1, 4, 1, 1], [1, 3, 11, 3, 1], [2, 6, 16, 6, 2], [1, 3, 11, 3, 1], [1, 1, 4, 1, 1]],
        [[1, 1, 2, 1, 1], [1, 3, 6, 3, 1], [4, 11, 16, 11, 4], [1, 3, 6, 3, 1], [1, 1, 2, 1, 1]],
        [[1, 1, 3, 1, 1], [1, 4, 7, 4, 1], [3, 7, 16, 7, 3], [1, 4, 7, 4, 1], [1, 1, 3, 1, 1]],
    ],
    np.uint32,
)
"""How a magnitude adds to the activity around it, by orientation. Detail runs along edges."""

SPREAD = np.pad(_SPREAD, ((0, 0), (0, 0), (0, 3)))  # Rows as wide as a vector.

GRADE_STARTS = (1, 2, 3, 5, 8, 12, 17, 24, 34, 48, 68, 100, 150, 250, 500)
GRADE_OF = np.searchsorted(GRADE_STARTS, np.arange(512), side="right").astype(np.uint8)
GRADES, COMPONENTS, ORIENTATIONS, LEVELS, PASSES = 16, 3, 4, 4, 8
KINDS = COMPONENTS * LEVELS * ORIENTATIONS
FOUR_SIGNS = 256

(
    BY_PASS,
    BY_PARENT,
    BY_COLOUR,
    BY_SIBLING,
    BY_NEIGHBOURS,
    BLOCK_BY_NEIGHBOURS,
    BLOCK_BY_SIZE,
    BLOCK_BY_PARENT,
    BLOCK_BY_COLOUR,
    BAND_WAKES,
    REFINE_BY_SIZE,
    REFINE_BY_RELATIVES,
    SIGN_BY_CROSS,
    SIGN_BY_DIAGONALS,
    SIGN_BY_FAR_CROSS,
    SIGN_BY_COLOUR,
    SIGN_BY_FIRST_SIBLING,
    SIGN_BY_SECOND_SIBLING,
    SIGN_BY_PARENT,
    WEIGHT_COUNT,
) = table_starts(
    (KINDS, PASSES),
    (COMPONENTS, GRADES, GRADES),
    (COMPONENTS, GRADES, GRADES),
    (ORIENTATIONS, GRADES, GRADES),
    (ORIENTATIONS, 256 + BLOCK * BLOCK),
    (KINDS, 5),
    (BLOCK * BLOCK + 1, GRADES),
    (COMPONENTS, GRADES, GRADES),
    (COMPONENTS, GRADES, GRADES),
    (KINDS, 2),
    (COMPONENTS, 4, GRADES),
    (4, GRADES, GRADES),
    (LEVELS, ORIENTATIONS, FOUR_SIGNS),
    (ORIENTATIONS, FOUR_SIGNS),
    (ORIENTATIONS, FOUR_SIGNS),
    (COMPONENTS, 16, 16),
    (ORIENTATIONS, FOUR_SIGNS),
    (ORIENTATIONS, FOUR_SIGNS),
    (ORIENTATIONS, 4, FOUR_SIGNS),
)


class Sweep(NamedTuple):
    """One pass of one chain over one plane of one band."""

    band: Band
    chain: int
    plane: int
    number: int


@step
def significance_contexts(store: Store, sweep: Sweep, y: int, x: int, unfound: int) -> tuple[int, ...]:
    """`unfound` counts the candidates left in a block that has just woken and shown no cause yet."""
    band, at = sweep.band, y * sweep.band.stride + x
    own = _grade(sweep, store.activity[np.uintp(band.origin + at)])
    parent = _grade(sweep, _parent_activity(store, sweep, y, x))
    sibling = _grade(
        sweep, _activity(store, band.first_sibling, at) + _activity(store, band.second_sibling, at)
    )
    colour = _grade(
        sweep, _activity(store, band.first_colour, at) + 2 * _activity(store, band.second_colour, at)
    )
    around = 255 + unfound if unfound else _significant_neighbours(store, sweep, at)
    return (
        BY_PASS + _kind(band) * PASSES + sweep.number,
        BY_PARENT + (_component(band) * GRADES + own) * GRADES + parent,
        BY_COLOUR + (_component(band) * GRADES + own) * GRADES + colour,
        BY_SIBLING + (band.orientation * GRADES + own) * GRADES + sibling,
        BY_NEIGHBOURS + band.orientation * (256 + BLOCK * BLOCK) + around,
    )


@step
def block_contexts(store: Store, sweep: Sweep, y: int, x: int, candidates: int) -> tuple[int, ...]:
    band, at, block = sweep.band, y * sweep.band.stride + x, block_at(sweep.band, y, x)
    mine = block_within(store.owners, band.cells + at, band.stride, sweep.chain, sweep.chain)
    siblings = _block_activity(store, band, band.first_sibling, at, mine) + _block_activity(
        store, band, band.second_sibling, at, mine
    )
    colours = _block_activity(store, band, band.first_colour, at, mine) + 2 * _block_activity(
        store, band, band.second_colour, at, mine
    )
    parent = _parent_activity(store, sweep, y + 1, x + 1) + _parent_activity(store, sweep, y + 2, x + 2)
    own = _grade(sweep, _block_activity(store, band, band.origin, at, mine))
    awake = 0
    for offset in (-band.stride // BLOCK, -1, 1, band.stride // BLOCK):
        awake += store.awake[np.uintp(block + offset)] >> sweep.chain & 1
    row = (_component(band) * GRADES + _grade(sweep, siblings >> 2)) * GRADES
    return (
        BLOCK_BY_NEIGHBOURS + _kind(band) * 5 + awake,
        BLOCK_BY_SIZE + candidates * GRADES + own,
        BLOCK_BY_PARENT + row + _grade(sweep, parent),
        BLOCK_BY_COLOUR + row + _grade(sweep, colours >> 2),
    )


@step
def _block_activity(store: Store, band: Band, origin: int, at: int, cells: int) -> int:
    return 0 if origin == ABSENT else block_sum(store.activity, origin + at, band.stride, cells)


@step
def block_at(band: Band, y: int, x: int) -> int:
    return (band.origin >> 4) + (y >> 2) * (band.stride >> 2) + (x >> 2)


@step
def band_contexts(band: Band, previous_is_awake: bool) -> tuple[int, ...]:
    return (BAND_WAKES + _kind(band) * 2 + previous_is_awake,)


@step
def refinement_contexts(store: Store, sweep: Sweep, y: int, x: int, known: int) -> tuple[int, ...]:
    """`known` is the magnitude so far, in units of the plane above."""
    band, at, size = sweep.band, y * sweep.band.stride + x, min(known, 4) - 1
    own = SPREAD[0, 2, 2] * (known << sweep.plane + 1)
    around = _grade(sweep, (store.activity[band.origin + at] - own) & 0xFFFFFFFF)
    colour = _grade(sweep, _activity(store, band.first_colour, at))
    return (
        REFINE_BY_SIZE + (_component(band) * 4 + size) * GRADES + around,
        REFINE_BY_RELATIVES
        + (size * GRADES + colour) * GRADES
        + _grade(sweep, _parent_activity(store, sweep, y, x)),
    )


@step
def sign_contexts(store: Store, sweep: Sweep, y: int, x: int) -> tuple[int, ...]:
    band, row = sweep.band, sweep.band.stride
    at, side = y * row + x, band.orientation * FOUR_SIGNS
    # A sibling that is high-pass along another axis lies half a cell away along it.
    first, second = (
        _toward_sibling(band, 2 if band.orientation == 1 else 1),
        _toward_sibling(band, 3 - band.orientation // 3),
    )
    colours = (
        _signs(store, sweep, band.first_colour, at, (0, 0, 0, 0)) % 4 * 4
        + _signs(store, sweep, band.second_colour, at, (0, 0, 0, 0)) % 4
    )
    parent = 0
    if band.parent != ABSENT:
        down, across = (y % 2 * 2 - 1) * band.parent_stride, x % 2 * 2 - 1
        for offset in (0, across, down, down + across):
            place = _parent_place(band, y, x) + offset
            parent = parent * 4 + _sign(store, sweep, band.parent + place, band.parent_cells + place)
    return (
        SIGN_BY_CROSS
        + _level(band) * ORIENTATIONS * FOUR_SIGNS
        + side
        + _signs(store, sweep, band.origin, at, (-row, -1, 1, row)),
        SIGN_BY_DIAGONALS
        + side
        + _signs(store, sweep, band.origin, at, (-row - 1, -row + 1, row - 1, row + 1)),
        SIGN_BY_FAR_CROSS + side + _signs(store, sweep, band.origin, at, (-2 * row, -2, 2, 2 * row)),
        SIGN_BY_COLOUR + (_component(band) * 16 + colours) * 16 + _colour_agreement(store, sweep, at),
        SIGN_BY_FIRST_SIBLING + side + _signs(store, sweep, band.first_sibling, at, first),
        SIGN_BY_SECOND_SIBLING + side + _signs(store, sweep, band.second_sibling, at, second),
        SIGN_BY_PARENT + (band.orientation * 4 + y % 2 * 2 + x % 2) * FOUR_SIGNS + parent,
    )


@step
def _colour_agreement(store: Store, sweep: Sweep, at: int) -> int:
    """Whether signs nearby have tended to agree with the first other colour's, from 0 (never) to 8."""
    band, corner, agreement = sweep.band, at - 2 * sweep.band.stride - 2, 0
    if band.first_colour != ABSENT:
        for corner in (at - 2 * band.stride - 2, at - band.stride - 1):
            both = block_within(store.owners, band.cells + corner, band.stride, sweep.chain, sweep.chain)
            unlike = 0
            for origin in (band.origin, band.first_colour):
                both &= block_within(store.status, origin + corner, band.stride, POSITIVE, 255)
                unlike ^= block_within(store.status, origin + corner, band.stride, NEGATIVE, 255)
            agreement += count_ones(both) - 2 * count_ones(both & unlike)
    return min(max(agreement, -7), 7) + 7


@step
def _toward_sibling(band: Band, sibling: int) -> tuple[int, int, int, int]:
    across = (band.orientation & 1) - (sibling & 1)
    down = ((band.orientation >> 1) - (sibling >> 1)) * band.stride
    if across == 0:
        return -1, 1, down - 1, down + 1
    if down == 0:
        return -band.stride, band.stride, across - band.stride, across + band.stride
    return 0, across, down, down + across


@step
def _signs(store: Store, sweep: Sweep, origin: int, at: int, offsets: tuple[int, int, int, int]) -> int:
    signs = 0
    if origin != ABSENT:
        for offset in offsets:
            signs = signs * 4 + _sign(store, sweep, origin + at + offset, sweep.band.cells + at + offset)
    return signs


@step
def _sign(store: Store, sweep: Sweep, index: int, cell: int) -> int:
    return (store.status[np.uintp(index)] >> SIGN_SHIFT) * (store.owners[np.uintp(cell)] == sweep.chain)


@step
def _significant_neighbours(store: Store, sweep: Sweep, at: int) -> int:
    band, corner = sweep.band, at - sweep.band.stride - 1
    cells = block_within(store.status, band.origin + corner, band.stride, POSITIVE, 255)
    cells &= block_within(store.owners, band.cells + corner, band.stride, sweep.chain, sweep.chain)
    return cells & 7 | cells >> 1 & 8 | cells >> 2 & 16 | cells >> 3 & 224


@step
def _parent_place(band: Band, y: int, x: int) -> int:
    return (y + BLOCK >> 1) * band.parent_stride + (x + BLOCK >> 1)


@step
def _parent_activity(store: Store, sweep: Sweep, y: int, x: int) -> int:
    place = _parent_place(sweep.band, y, x)
    if sweep.band.parent == ABSENT or store.owners[np.uintp(sweep.band.parent_cells + place)] != sweep.chain:
        return 0
    return _activity(store, sweep.band.parent, place)


@step
def _activity(store: Store, origin: int, at: int) -> int:
    return 0 if origin == ABSENT else np.int64(store.activity[np.uintp(origin + at)])


@step
def _grade(sweep: Sweep, activity: int) -> int:
    return np.int64(GRADE_OF[np.uintp(min(np.int64(activity) >> sweep.plane, len(GRADE_OF) - 1))])


@step
def _component(band: Band) -> int:
    return min(band.component, COMPONENTS - 1)


@step
def _level(band: Band) -> int:
    return min(max(band.level - 1, 0), LEVELS - 1)


@step
def _kind(band: Band) -> int:
    return (_component(band) * LEVELS + _level(band)) * ORIENTATIONS + band.orientation
