"""Fields of motion as bytes. One traversal serves both directions."""

from collections.abc import Sequence

import numpy as np

from layercast.codec import tables
from layercast.codec.entropy.model import Model, code_modelled, table_starts
from layercast.codec.entropy.range_coder import (
    EVEN_ODDS,
    STARVED,
    Coder,
    code_bit,
    codeword,
    new_decoder,
    new_encoder,
)
from layercast.codec.entropy.symbols import NUMBER_CONTEXTS, code_number
from layercast.codec.video.motion.field import (
    BOTH,
    FUTURE,
    LARGEST_SIZE,
    LONGEST_VECTOR,
    PAST,
    SIZE,
    Motion,
    changed,
    changes,
    motion_at,
    nodes_of,
    predictors,
    set_block,
    still_field,
)
from layercast.codec.video.motion.matching import nearer_predictor
from layercast.core.kernel import lean_kernel, step, word
from layercast.core.picture import Array

LEARNING_RATE = 700
MOST_BYTES_FOR_A_CELL = 64
SIZES = LARGEST_SIZE + 1
UNCODED = -1

(
    IS_CUT,
    SPLITS,
    COPIES,
    COPIES_BY_PREDICTORS,
    SECOND_PREDICTOR,
    USES_BOTH,
    USES_FUTURE,
    CHANGE,
    WEIGHT_COUNT,
) = table_starts((1,), (SIZES, 3), (SIZES, 2), (3, 2), (2, 4), (2, 2), (4,), (4, 3, NUMBER_CONTEXTS))


def encode_fields(fields: Sequence[Array | None], sides: Sequence[int], shape: tuple[int, int]) -> bytes:
    """None stands for a frame after a scene cut, which is not predicted."""
    blanks = [still_field(shape, each) for each in sides]
    coder, model = new_encoder(MOST_BYTES_FOR_A_CELL * blanks[0][..., 0].size * len(sides)), _new_model()
    for field, blank in zip(fields, blanks, strict=True):
        _code(coder, model, blank, field)
    return codeword(coder)


def decode_fields(data: bytes, sides: Sequence[int], shape: tuple[int, int]) -> list[Array | None]:
    """Fields that the bytes do not reach are at rest."""
    coder, model = new_decoder(data), _new_model()
    fields: list[Array | None] = [still_field(shape, each) for each in sides]
    for number, each in enumerate(sides):
        known = still_field(shape, each)
        if (is_cut := _code(coder, model, known, known)) == STARVED:
            break
        fields[number] = None if is_cut else known
    return fields


def _new_model() -> Model:
    return Model(tables.starting_weights("motion"), LEARNING_RATE)


def _code(coder: Coder, model: Model, known: Array, field: Array | None) -> int:
    nodes, sides = nodes_of(*known.shape[:2]), int(known[0, 0, 0])
    known[..., SIZE] = UNCODED
    cells = np.ascontiguousarray(nodes[nodes[:, 2] == 0, :2])
    return _code_field(
        coder, model, known, known if field is None else field, int(field is None), cells, sides
    )


@lean_kernel
def _code_field(
    coder: Coder, model: Model, known: Array, field: Array, is_cut: int, cells: Array, sides: int
) -> int:
    """Fill `known`, from `field` in an encoder. Returns whether the frame follows a cut, or STARVED."""
    is_cut = code_modelled(coder, model, (IS_CUT,), is_cut)
    if is_cut:
        return is_cut
    copied = word(0)
    for y, x in cells:
        if known[y, x, SIZE] != UNCODED:
            continue
        size, splits = word(LARGEST_SIZE), word(1)
        while size and splits:
            if (y | x) % (1 << size) == 0:
                smaller = (y > 0 and known[y - 1, x, SIZE] < size) + (x > 0 and known[y, x - 1, SIZE] < size)
                splits = _flag(coder, model, SPLITS + 3 * size + smaller, word(field[y, x, SIZE] < size))
                if splits == STARVED:
                    return STARVED
            size -= splits
        options = predictors(known, y, x, size, sides)
        copied, motion = _code_motion(coder, model, motion_at(field, y, x), options, size, sides, copied)
        longest = max(abs(motion.past_y), abs(motion.past_x), abs(motion.future_y), abs(motion.future_x))
        if copied == STARVED or longest > LONGEST_VECTOR:
            return STARVED
        set_block(known, y, x, size, motion)
    return 0


@step
def _code_motion(
    coder: Coder,
    model: Model,
    motion: Motion,
    options: tuple[Motion, Motion],
    size: int,
    sides: int,
    last: int,
) -> tuple[int, Motion]:
    """Returns whether it copies a predictor, or STARVED. `last` says whether the block before did."""
    second = nearer_predictor(motion, options)
    change = changes(motion, options[second])
    copies = word(motion.sides == options[second].sides and change == (0, 0, 0, 0))
    apart = abs(options[0].past_y - options[1].past_y) + abs(options[0].past_x - options[1].past_x)
    spread = (apart > 1) + (apart > 6)
    contexts = COPIES + 2 * size + last, COPIES_BY_PREDICTORS + 2 * spread + (sides == BOTH)
    copies = code_modelled(coder, model, contexts, copies)
    if copies != STARVED and options[0] != options[1]:
        is_rest = options[1][1:] == (0, 0, 0, 0)
        second = _flag(coder, model, SECOND_PREDICTOR + 4 * copies + (3 if is_rest else spread), second)
    else:
        second = 0
    if copies == STARVED or second == STARVED:
        return STARVED, motion
    predictor = options[second]
    if copies:
        return copies, predictor
    if sides == BOTH:
        both = _flag(
            coder, model, USES_BOTH + 2 * (size > 0) + (predictor.sides == BOTH), word(motion.sides == BOTH)
        )
        future = (
            0 if both else _flag(coder, model, USES_FUTURE + predictor.sides, word(motion.sides == FUTURE))
        )
        if both == STARVED or future == STARVED:
            return STARVED, motion
        sides = BOTH if both else PAST + future
    coded, before = (word(0), word(0), word(0), word(0)), spread
    for place in range(4 if sides == BOTH else 2):
        magnitude = code_number(
            coder, model, CHANGE + (3 * place + before) * NUMBER_CONTEXTS, abs(change[place])
        )
        negative = code_bit(coder, EVEN_ODDS, int(change[place] < 0)) if magnitude > 0 else 0
        if magnitude == STARVED or negative == STARVED:
            return STARVED, motion
        coded = coded[1], coded[2], coded[3], -magnitude if negative else magnitude
        before = (magnitude > 0) + (magnitude > 3)
    return 0, changed(predictor, sides, coded if sides == BOTH else (coded[2], coded[3], word(0), word(0)))


@lean_kernel
def _flag(coder: Coder, model: Model, context: int, bit: int) -> int:
    return code_modelled(coder, model, (context,), bit)
