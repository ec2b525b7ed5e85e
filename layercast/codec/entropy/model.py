"""Adaptive probabilities: each context holds a weight, and a bit's log-odds are the sum of its contexts'."""

from itertools import accumulate
from math import prod
from typing import NamedTuple

import numpy as np

from layercast.codec.entropy.range_coder import PROBABILITY_BITS, STARVED, Coder, code_bit
from layercast.core.kernel import step, word
from layercast.core.picture import Array

CERTAIN = 1 << PROBABILITY_BITS
FRACTION_BITS = 14
"""A sum of weights, less this many bits, counts steps that each multiply the odds by 64/63."""

REACH = 704
RATE_BITS = 10
"""A rate of 64 moves a weight by about 0.004 nats for a whole unit of surprise."""

_ABOVE_EVEN = [CERTAIN * 64**steps // (64**steps + 63**steps) for steps in range(REACH + 1)]
CHANCES = np.array([CERTAIN - chance for chance in _ABOVE_EVEN[:0:-1]] + _ABOVE_EVEN, np.uint16)


class Model(NamedTuple):
    weights: Array
    """int32, changed as bits are coded."""

    rate: int


def table_starts(*shapes: tuple[int, ...]) -> list[int]:
    """Where tables of these shapes start in one array of weights, and lastly that array's size."""
    return [0, *accumulate(prod(shape) for shape in shapes)]


@step
def code_modelled(coder: Coder, model: Model, contexts: tuple[int, ...], bit: int) -> int:
    """Write or read one bit, and learn from it."""
    weights, total = model.weights, 0
    for context in contexts:
        total += weights[np.uintp(context)]
    chance = word(CHANCES[np.uintp(min(max(total >> FRACTION_BITS, -REACH), REACH) + REACH)])
    bit = code_bit(coder, chance, bit)
    if bit != STARVED:
        change = ((bit * CERTAIN - chance) * model.rate + (1 << RATE_BITS - 1)) >> RATE_BITS
        for context in contexts:
            weights[np.uintp(context)] += change
    return bit
