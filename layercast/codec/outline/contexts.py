"""Where each kind of outline symbol keeps its weights, in one array."""

from layercast.codec import tables
from layercast.codec.entropy.model import Model, table_starts
from layercast.codec.entropy.symbols import NUMBER_CONTEXTS

LEARNING_RATE = 500
SIZES = 6
"""Classes of a descriptor's size, in quantiser steps."""

DESCRIPTOR_BITS = 3
"""The modelled decisions of a descriptor's change: whether it is at least 1, 2 and 3 steps."""

TEMPLATE = 1 << 12
CANDIDATES = 3

(
    # Junctions and curves.
    ANOTHER_ARC,
    CLOSES_JUNCTION,
    ENDS_AT_OPEN_JUNCTION,
    OPEN_JUNCTION,
    ON_FRAME,
    OFFSET,
    ARC_EXPONENT,
    LOOP_COUNT,
    LOOP_EXPONENT,
    SAME_SIDES,
    # Descriptors.
    BY_LEVEL,
    BY_FAMILY,
    BY_NEIGHBOURS,
    LARGE_CHANGE,
    SIGN_BY_VALUE,
    SIGN_BY_FAMILY,
    # The correction.
    QUIET,
    BY_RANK,
    BY_NEAR,
    BY_WIDE,
    BY_TALL,
    BY_SKETCH,
    BY_DRIFT,
    # The table of regions.
    TABLE_FLAGS,
    TABLE_NUMBERS,
    WEIGHT_COUNT,
) = table_starts(
    (1,),
    (2,),
    (2,),
    (NUMBER_CONTEXTS,),
    (1,),
    (NUMBER_CONTEXTS,),
    (NUMBER_CONTEXTS,),
    (NUMBER_CONTEXTS,),
    (NUMBER_CONTEXTS,),
    (1,),
    (2, 2, 8, 4, DESCRIPTOR_BITS),
    (2, SIZES, SIZES, SIZES, DESCRIPTOR_BITS),
    (SIZES, SIZES, 4, 3, DESCRIPTOR_BITS),
    (4, NUMBER_CONTEXTS),
    (3, SIZES),
    (2, 81),
    (5,),
    (CANDIDATES, 2),
    (TEMPLATE,),
    (TEMPLATE,),
    (TEMPLATE,),
    (TEMPLATE,),
    (TEMPLATE,),
    (4,),
    (8, NUMBER_CONTEXTS),
)


def new_model() -> Model:
    return Model(tables.starting_weights("outlines"), LEARNING_RATE)
