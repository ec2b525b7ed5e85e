"""The CCSDS convolutional code of constraint length 7, with its puncturing, and soft Viterbi decoding."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy import int32

from layercast.core.kernel import kernel
from layercast.core.modes import TAIL_BITS
from layercast.core.picture import Array

POLYNOMIALS = (0o171, 0o133)
"""The highest bit taps the newest input."""

PUNCTURING = {
    Fraction(1, 2): ("1", "1"),
    Fraction(2, 3): ("10", "11"),
    Fraction(3, 4): ("101", "110"),
    Fraction(5, 6): ("10101", "11010"),
    Fraction(7, 8): ("1000101", "1111010"),
}
INVERTED_RATE = Fraction(1, 2)
"""CCSDS inverts the second output at this rate only."""

STATES = 1 << TAIL_BITS
HALF = STATES // 2
UNREACHED = -(1 << 20)

_TAPS = np.array(
    [[polynomial >> (TAIL_BITS - age) & 1 for age in range(TAIL_BITS + 1)] for polynomial in POLYNOMIALS]
)
# A state holds its newest bit lowest. These are the two outputs, as signs, when a 0 enters each low state.
_SIGNS = (1 - 2 * (_TAPS @ (2 * np.arange(HALF) >> np.arange(TAIL_BITS + 1)[:, None] & 1) % 2)).astype(int32)


def encode(bits: Array, rate: Fraction) -> Array:
    """The coded bits, through to the end of the tail."""
    outputs = np.zeros((2, len(bits) + TAIL_BITS), np.uint8)
    for output, age in np.argwhere(_TAPS).tolist():
        outputs[output, age : age + len(bits)] ^= bits
    outputs[1] ^= rate == INVERTED_RATE
    return outputs.T.ravel()[_kept(rate, outputs.shape[1])]


def decode(ratios: Array, data_bits: int, rate: Fraction) -> Array:
    """The likeliest data. Ratios past the end of the tail are padding."""
    steps = data_bits + TAIL_BITS
    kept, pairs = _kept(rate, steps), np.zeros((steps, 2), int32)
    pairs.ravel()[kept] = ratios[: len(kept)]
    if rate == INVERTED_RATE:
        pairs[:, 1] *= -1
    return _viterbi(pairs)[:data_bits]


@lru_cache(maxsize=16)
def _kept(rate: Fraction, steps: int) -> Array:
    pattern = [flag == "1" for pair in zip(*PUNCTURING[rate], strict=True) for flag in pair]
    return np.flatnonzero(np.resize(pattern, 2 * steps))


@kernel
def _viterbi(pairs: Array) -> Array:
    """States s and s + HALF lead to 2s and 2s + 1. Both outputs tap both ends: one match serves all four."""
    scores, offers = np.empty(STATES, int32), np.empty(STATES, int32)
    from_high, bits = np.empty((len(pairs), STATES), np.uint8), np.empty(len(pairs), np.uint8)
    for state in range(STATES):
        scores[state] = UNREACHED if state else 0
    for time in range(len(pairs)):
        first, second = pairs[time, 0], pairs[time, 1]
        for state in range(HALF):  # Even successors go in the low half, so that this loop vectorises.
            match = int32(first * _SIGNS[0, state] + second * _SIGNS[1, state])
            low, high = scores[state], scores[state + HALF]
            offers[state] = max(int32(low + match), int32(high - match))
            offers[state + HALF] = max(int32(low - match), int32(high + match))
            from_high[time, state] = int32(high - match) > int32(low + match)
            from_high[time, state + HALF] = int32(high + match) > int32(low - match)
        for state in range(HALF):
            scores[2 * state], scores[2 * state + 1] = offers[state], offers[state + HALF]
    state = 0
    for time in range(len(pairs) - 1, -1, -1):
        bits[time] = state & 1
        state = (state >> 1) + HALF * from_high[time, (state >> 1) + HALF * (state & 1)]
    return bits
