"""What the bit-plane coder looks at to predict each bit: indices into one array of weights.

Contexts use only what a decoder has at that moment, and only from the same chain. Each table is here
because leaving it out cost bytes on pictures held back from fitting; more tables bought little but time.
"""

from typing import NamedTuple

import numpy as np

from layercast.codec.entropy.model import table_starts
from layercast.codec.subbands.layout import ABSENT, BLOCK, BLOCK_CELLS, Band
from layercast.codec.subbands.store import NEGATIVE, POSITIVE, SIGN_SHIFT, Store
from layercast.codec.vectors.blocks import block_sum, block_within, count_ones
from layercast.core.kernel import step, word

CENTRE = 16
_EVEN = [[0, 1, 2, 1, 0], [1, 4, 8, 4, 1], [2, 8, CENTRE, 8, 2], [1, 4, 8, 4, 1], [0, 1, 2, 1, 0]]
_UPRIGHT = [[1, 1, 4, 1, 1], [1, 3, 11, 3, 1], [2, 6, CENTRE, 6, 2], [1, 3, 11, 3, 1], [1, 1, 4, 1, 1]]
_DIAGONAL = [[1, 1, 3, 1, 1], [1, 4, 7, 4, 1], [3, 7, CENTRE, 7, 3], [1, 4, 7, 4, 1], [1, 1, 3, 1, 1]]
SPREAD = np.pad(
    np.array([_EVEN, _UPRIGHT, np.transpose(_UPRIGHT), _DIAGONAL], np.uint32), ((0, 0), (0, 0), (0, 3))
)
"""How a magnitude adds to the activity around it, by orientation. Rows are padded to a vector's width."""

GRADE_STARTS = (1, 2, 3, 5, 8, 12, 17, 24, 34, 48, 68, 100, 150, 250, 500)
GRADE_OF = np.searchsorted(GRADE_STARTS, np.arange(512), side="right").astype(np.uint8)
GRADES, COMPONENTS, ORIENTATIONS, LEVELS, PASSES, SIZES = 16, 3, 4, 4, 5, 4
KINDS = COMPONENTS * LEVELS * ORIENTATIONS
PATTERNS = 256
"""Of eight neighbours' significance, or of four neighbours' signs."""

MOST_AGREEMENT = 7

(
    BY_PASS,
    BY_PARENT,
    BY_SIBLINGS,
    BY_NEIGHBOURS,
    BY_SAME_CELL,
    BLOCK_BY_NEIGHBOURS,
    BLOCK_BY_SIZE,
    BLOCK_BY_PARENT,
    BLOCK_BY_COLOUR,
    BAND_WAKES,
    REFINEMENT,
    SIGN_BY_NEIGHBOURS,
    SIGN_BY_FAR_NEIGHBOURS,
    SIGN_BY_COLOUR,
    SIGN_BY_PARENT,
    WEIGHT_COUNT,
) = table_starts(
    (KINDS, PASSES),
    (COMPONENTS, GRADES, GRADES),
    (ORIENTATIONS, GRADES, GRADES),
    (ORIENTATIONS, PATTERNS + BLOCK_CELLS),
    (COMPONENTS, SIZES, SIZES, SIZES, SIZES),
    (KINDS, 5),
    (BLOCK_CELLS, GRADES),
    (COMPONENTS, GRADES, GRADES),
    (COMPONENTS, GRADES, GRADES),
    (KINDS, 2),
    (COMPONENTS, SIZES, GRADES),
    (LEVELS, ORIENTATIONS, PATTERNS),
    (ORIENTATIONS, PATTERNS),
    (COMPONENTS, 3, 3, 2 * MOST_AGREEMENT + 1),
    (ORIENTATIONS, 4, PATTERNS),
)


class Sweep(NamedTuple):
    """One pass of one chain over one plane of one band."""

    band: Band
    chain: int
    plane: int
    number: int


@step
def significance_contexts(store: Store, sweep: Sweep, y: int, x: int, unfound: int) -> tuple[int, ...]:
    """`unfound` counts the candidates left in a block whose flag promised one that has not yet come."""
    band, at = sweep.band, y * sweep.band.stride + x
    own = _grade(sweep, _activity(store, band.origin, at))
    siblings = _activity(store, band.first_sibling, at) + _activity(store, band.second_sibling, at)
    parent, parent_place = _parent(store, sweep, y, x)
    neighbours = PATTERNS + unfound - 1 if unfound else _significant_neighbours(store, sweep, at)
    same_cell = _component(band) * SIZES + _size(store, sweep, band.first_colour, at)
    same_cell = same_cell * SIZES + _size(store, sweep, band.second_colour, at)
    same_cell = same_cell * SIZES + max(
        _size(store, sweep, band.first_sibling, at), _size(store, sweep, band.second_sibling, at)
    )
    return (
        BY_PASS + _kind(band) * PASSES + sweep.number,
        BY_PARENT
        + (_component(band) * GRADES + own) * GRADES
        + _grade(sweep, _activity(store, parent, parent_place)),
        BY_SIBLINGS + (band.orientation * GRADES + own) * GRADES + _grade(sweep, siblings),
        BY_NEIGHBOURS + band.orientation * (PATTERNS + BLOCK_CELLS) + neighbours,
        BY_SAME_CELL + same_cell * SIZES + _size(store, sweep, parent, parent_place),
    )


@step
def block_contexts(store: Store, sweep: Sweep, y: int, x: int, candidates: int) -> tuple[int, ...]:
    band, at, block = sweep.band, y * sweep.band.stride + x, block_at(sweep.band, y, x)
    mine = owned_cells(store, sweep, at)
    own = _block_activity(store, band, band.origin, y, x, mine)
    siblings = _block_activity(store, band, band.first_sibling, y, x, mine)
    siblings += _block_activity(store, band, band.second_sibling, y, x, mine)
    colours = _block_activity(store, band, band.first_colour, y, x, mine)
    colours += 2 * _block_activity(store, band, band.second_colour, y, x, mine)
    parents = awake = 0
    for inward in (1, 2):
        parent, place = _parent(store, sweep, y + inward, x + inward)
        parents += _activity(store, parent, place)
    for offset in (-(band.stride >> 2), -1, 1, band.stride >> 2):
        awake += store.awake[np.uintp(block + offset)] >> sweep.chain & 1
    row = (_component(band) * GRADES + _grade(sweep, siblings >> 2)) * GRADES
    return (
        BLOCK_BY_NEIGHBOURS + _kind(band) * 5 + awake,
        BLOCK_BY_SIZE + (candidates - 1) * GRADES + _grade(sweep, own),
        BLOCK_BY_PARENT + row + _grade(sweep, parents),
        BLOCK_BY_COLOUR + row + _grade(sweep, colours >> 2),
    )


@step
def band_contexts(band: Band, previous_is_awake: bool) -> tuple[int, ...]:
    return (BAND_WAKES + _kind(band) * 2 + previous_is_awake,)


@step
def refinement_contexts(store: Store, sweep: Sweep, at: int, known: int) -> tuple[int, ...]:
    """`known` is the magnitude so far, in units of the plane above."""
    others = _activity(store, sweep.band.origin, at) - CENTRE * (known << sweep.plane + 1) & 0xFFFFFFFF
    return (
        REFINEMENT
        + (_component(sweep.band) * SIZES + min(known, SIZES) - 1) * GRADES
        + _grade(sweep, others),
    )


@step
def sign_contexts(store: Store, sweep: Sweep, y: int, x: int) -> tuple[int, ...]:
    band, row = sweep.band, sweep.band.stride
    at = y * row + x
    near = _signs(store, sweep, band.origin, band.cells, at, (-row, -1, 1, row))
    far = _signs(store, sweep, band.origin, band.cells, at, (-2 * row, -2, 2, 2 * row))
    colours = _component(band)
    for colour in (band.first_colour, band.second_colour):
        colours = colours * 3 + _signs(store, sweep, colour, band.cells, at, (0,))
    # The four parents nearest to this cell.
    down, across = ((y & 1) * 2 - 1) * band.parent_stride, (x & 1) * 2 - 1
    parents = _signs(
        store,
        sweep,
        band.parent,
        band.parent_cells,
        _parent_place(band, y, x),
        (0, across, down, down + across),
    )
    return (
        SIGN_BY_NEIGHBOURS + (_level(band) * ORIENTATIONS + band.orientation) * PATTERNS + near,
        SIGN_BY_FAR_NEIGHBOURS + band.orientation * PATTERNS + far,
        SIGN_BY_COLOUR
        + colours * (2 * MOST_AGREEMENT + 1)
        + MOST_AGREEMENT
        + _colour_agreement(store, sweep, at),
        SIGN_BY_PARENT + (band.orientation * 4 + (y & 1) * 2 + (x & 1)) * PATTERNS + parents,
    )


@step
def block_at(band: Band, y: int, x: int) -> int:
    return (band.origin >> 4) + (y >> 2) * (band.stride >> 2) + (x >> 2)


@step
def owned_cells(store: Store, sweep: Sweep, corner: int) -> int:
    """A bit for each of the four by four cells from `corner` that belongs to this chain."""
    return block_within(store.owners, sweep.band.cells + corner, sweep.band.stride, sweep.chain, sweep.chain)


@step
def _significant_neighbours(store: Store, sweep: Sweep, at: int) -> int:
    band, corner = sweep.band, at - sweep.band.stride - 1
    cells = owned_cells(store, sweep, corner) & block_within(
        store.status, band.origin + corner, band.stride, POSITIVE, 255
    )
    return cells & 0b111 | cells >> 1 & 0b1000 | cells >> 2 & 0b10000 | cells >> 3 & 0b11100000


@step
def _colour_agreement(store: Store, sweep: Sweep, at: int) -> int:
    """How many more signs nearby agree with the first other colour's than disagree."""
    band, agreement = sweep.band, 0
    if band.first_colour != ABSENT:
        for corner in (at - 2 * band.stride - 2, at - band.stride - 1):
            both, unlike = owned_cells(store, sweep, corner), 0
            for origin in (band.origin, band.first_colour):
                both &= block_within(store.status, origin + corner, band.stride, POSITIVE, 255)
                unlike ^= block_within(store.status, origin + corner, band.stride, NEGATIVE, 255)
            agreement += count_ones(both) - 2 * count_ones(both & unlike)
    return min(max(agreement, -MOST_AGREEMENT), MOST_AGREEMENT)


@step
def _signs(store: Store, sweep: Sweep, origin: int, cells: int, at: int, offsets: tuple[int, ...]) -> int:
    """Two bits for each offset: 1 for positive, 2 for negative, 0 for not known."""
    signs = 0
    if origin != ABSENT:
        for offset in offsets:
            is_mine = store.owners[np.uintp(cells + at + offset)] == sweep.chain
            signs = signs * 4 + (store.status[np.uintp(origin + at + offset)] >> SIGN_SHIFT) * is_mine
    return signs


@step
def _size(store: Store, sweep: Sweep, origin: int, at: int) -> int:
    """The bit length, up to 3, of a known magnitude in units of the plane."""
    if origin == ABSENT:
        return 0
    # The first value is in a margin and always 0. Reading that instead spares a branch and a cache miss.
    index = (origin + at) * (store.status[np.uintp(origin + at)] >= POSITIVE)
    units = word(abs(store.values[np.uintp(index)])) >> sweep.plane
    return (units > 0) + (units > 1) + (units > 3)


@step
def _parent(store: Store, sweep: Sweep, y: int, x: int) -> tuple[int, int]:
    """The parent's band, or ABSENT if another chain owns it, and its place there."""
    place = _parent_place(sweep.band, y, x)
    is_mine = store.owners[np.uintp(sweep.band.parent_cells + place)] == sweep.chain
    return sweep.band.parent if is_mine else ABSENT, place


@step
def _parent_place(band: Band, y: int, x: int) -> int:
    return (y + BLOCK >> 1) * band.parent_stride + (x + BLOCK >> 1)


@step
def _activity(store: Store, origin: int, at: int) -> int:
    return 0 if origin == ABSENT else word(store.activity[np.uintp(origin + at)])


@step
def _block_activity(store: Store, band: Band, origin: int, y: int, x: int, cells: int) -> int:
    if origin == ABSENT or not store.awake[np.uintp(block_at(band, y, x) + (origin - band.origin >> 4))]:
        return 0
    return block_sum(store.activity, origin + y * band.stride + x, band.stride, cells)


@step
def _grade(sweep: Sweep, activity: int) -> int:
    return word(GRADE_OF[np.uintp(min(activity >> sweep.plane, len(GRADE_OF) - 1))])


@step
def _component(band: Band) -> int:
    return min(band.component, COMPONENTS - 1)


@step
def _level(band: Band) -> int:
    return min(max(band.level - 1, 0), LEVELS - 1)


@step
def _kind(band: Band) -> int:
    return (_component(band) * LEVELS + _level(band)) * ORIENTATIONS + band.orientation
