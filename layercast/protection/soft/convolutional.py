"""The CCSDS convolutional code of constraint length 7, with its puncturing, and soft Viterbi decoding."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy import int32

from layercast.core.kernel import lean_kernel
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
    scores = np.full((2, STATES), UNREACHED, int32)
    scores[0, 0] = 0
    bits = np.empty(steps, np.uint8)
    _viterbi(pairs, _SIGNS, scores, np.empty((steps, STATES), np.uint8), bits)
    return bits[:data_bits]


@lru_cache(maxsize=16)
def _kept(rate: Fraction, steps: int) -> Array:
    pattern = [flag == "1" for pair in zip(*PUNCTURING[rate], strict=True) for flag in pair]
    return np.flatnonzero(np.resize(pattern, 2 * steps))


@lean_kernel
def _viterbi(pairs: Array, signs: Array, scores: Array, from_high: Array, bits: Array) -> None:
    """States s and s + HALF lead to 2s and 2s + 1. Both outputs tap both ends: one match serves all four."""
    for time in range(len(pairs)):
        old, new, choices = scores[time & 1], scores[~time & 1], from_high[time]
        first, second = pairs[time, 0], pairs[time, 1]
        for state in range(signs.shape[1]):
            match = int32(first * signs[0, state] + second * signs[1, state])
            low, high = old[state], old[state + HALF]
            new[2 * state] = max(int32(low + match), int32(high - match))
            new[2 * state + 1] = max(int32(low - match), int32(high + match))
            choices[state] = int32(high - match) > int32(low + match)
            choices[state + HALF] = int32(high + match) > int32(low - match)
    state = 0
    for time in range(len(pairs) - 1, -1, -1):
        bits[time] = state & 1
        state = (state >> 1) + HALF * from_high[time, (state >> 1) + HALF * (state & 1)]
