"""The MQ arithmetic coder (Annex C), and the fewest bytes of its codeword that decode each pass."""

import numpy as np

from layercast.codec.jpeg2000.contexts import FIRST_STATES
from layercast.codec.vectors.blocks import bit_length
from layercast.core.kernel import kernel, step, word
from layercast.core.picture import Array

# Table C.2, for each state: the chance of the less probable bit, and the state after each kind of bit.
# fmt: off
CHANCES = (
    0x5601, 0x3401, 0x1801, 0x0AC1, 0x0521, 0x0221, 0x5601, 0x5401, 0x4801, 0x3801, 0x3001, 0x2401,
    0x1C01, 0x1601, 0x5601, 0x5401, 0x5101, 0x4801, 0x3801, 0x3401, 0x3001, 0x2801, 0x2401, 0x2201,
    0x1C01, 0x1801, 0x1601, 0x1401, 0x1201, 0x1101, 0x0AC1, 0x09C1, 0x08A1, 0x0521, 0x0441, 0x02A1,
    0x0221, 0x0141, 0x0111, 0x0085, 0x0049, 0x0025, 0x0015, 0x0009, 0x0005, 0x0001, 0x5601,
)
AFTER_LIKELY = (1, 2, 3, 4, 5, 38, *range(7, 14), 29, *range(15, 46), 45, 46)
AFTER_UNLIKELY = (1, 6, 9, 12, 29, 33, 6, 14, 14, 14, 17, 18, 20, 21, 14, *range(14, 20), *range(19, 44), 46)
# fmt: on
SWITCHING = (0, 6, 14)
"""The states in which the less probable bit becomes the more probable."""


def _packed(state: int, likely_bit: int) -> int:
    """A context holds its state's chance too, which saves a look-up for each symbol."""
    return CHANCES[state] << 8 | state << 1 | likely_bit


FIRST_CONTEXTS = np.array([_packed(state, 0) for state in FIRST_STATES], np.uint32)
SUCCESSORS = np.array(
    [
        [_packed(AFTER_LIKELY[state], bit), _packed(AFTER_UNLIKELY[state], bit ^ (state in SWITCHING))]
        for state in range(len(CHANCES))
        for bit in (0, 1)
    ],
    np.uint32,
)
HALF = 0x8000
CARRY = 27
"""The bit of the code register that carries into the last byte written, once the next byte is due."""

CALM_RUN = 8
"""A calm pass has more symbols than this for each 1."""

FINER = 24
FLUSHED_BYTES = 6


@kernel
def encode_symbols(symbols: Array, ends: Array) -> tuple[Array, Array]:
    """The codeword, and its length for each pass. A symbol is twice its context plus its bit."""
    contexts = FIRST_CONTEXTS.copy()
    data = np.zeros(3 * len(symbols) + FLUSHED_BYTES + 1, np.uint8)  # The first byte is not sent.
    marks = np.empty((len(ends), 4), np.int64)
    low, width, countdown, last, start = 0, HALF, 12, 0, 0
    for number in range(len(ends)):
        is_calm = _is_calm(symbols[start : ends[number]])
        for symbol in symbols[start : ends[number]]:
            context = np.uintp(symbol >> 1)
            state = word(contexts[context])
            chance, is_unlikely = state >> 8, (symbol ^ state) & 1
            width -= chance
            if is_calm and not is_unlikely and width >= HALF:
                low += chance
                continue
            # The likely bit takes the larger part. Masks choose here, since branches would be unpredictable.
            takes_upper = (is_unlikely ^ (width - chance >> 63 & 1)) - 1
            low += chance & takes_upper
            width = chance ^ (chance ^ width) & takes_upper
            successor = word(SUCCESSORS[np.uint8(state), np.uintp(is_unlikely)])
            contexts[context] = state ^ (state ^ successor) & (width >> 15) - 1
            shift = 16 - bit_length(width)
            width <<= shift
            while shift >= countdown:
                shift -= countdown
                low, countdown, last = _put_byte(data, low << countdown, last)
            low <<= shift
            countdown -= shift
        start, unit = ends[number], CARRY - countdown
        marks[number, 0], marks[number, 1] = last, unit
        marks[number, 2], marks[number, 3] = (word(data[last]) << unit) + low, width
    for _ in range(FLUSHED_BYTES):
        low, countdown, last = _put_byte(data, low << countdown, last)
    lengths = np.empty(len(ends), np.int64)
    for number in range(len(ends)):
        lengths[number] = _least_length(data, marks[number])
    return data[1:], lengths


@step
def _is_calm(symbols: Array) -> bool:
    """Whether a pass is mostly zeros, as a region's padding is, so that a short cut is seldom missed."""
    ones = 0
    for place in range(len(symbols)):
        ones += symbols[place] & 1
    return ones * CALM_RUN < len(symbols)


@step
def _put_byte(data: Array, low: int, last: int) -> tuple[int, int, int]:
    """No carry enters a byte of 0xFF: the next has seven bits, and room for it."""
    if data[last] != 0xFF:
        data[last] += low >> CARRY
        low &= (1 << CARRY) - 1
    count = 7 if data[last] == 0xFF else 8
    data[last + 1] = low >> CARRY - count
    return low & (1 << CARRY - count) - 1, count, last + 1


@step
def _least_length(data: Array, mark: Array) -> int:
    """A decoder reads ones past the end, so a prefix will do if that keeps it within the pass's interval."""
    position, unit, low, width = mark[0], mark[1] + FINER, mark[2] << FINER, mark[3] << FINER
    while True:
        low -= word(data[position]) << unit
        if unit < 8 or (position > 0 and low < 1 << unit <= low + width):
            return int(position - (data[position] == 0xFF))
        unit -= 7 if data[position] == 0xFF else 8
        position += 1
