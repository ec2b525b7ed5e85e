"""A binary range coder whose output can be cut at any byte.

Rules:
- One call, `code_bit`, serves both directions, so one traversal serves encoder and decoder.
- A decoder returns only bits that the bytes so far settle. Otherwise it returns STARVED and changes
  nothing, so the same call can be made again when more bytes have come.
- An encoder returns STARVED once it has written its limit.
- All arithmetic is on integers. The coder knows nothing of what the bits mean.
"""

from typing import NamedTuple

import numpy as np

from layercast.core.kernel import step, word
from layercast.core.picture import Array

STARVED = -1
PROBABILITY_BITS = 16
EVEN_ODDS = 1 << PROBABILITY_BITS - 1

# Registers. VALUE is the interval's low end in an encoder, and the code's offset from it in a decoder.
# DOUBT is how much the bytes that have not arrived could still add to that offset.
VALUE, RANGE, POSITION, LIMIT, DOUBT, DECODING = range(6)
WORD_BYTES = 4
WORD = 1 << 8 * WORD_BYTES
LEAST_RANGE = WORD >> 8
FLUSH_BYTES = 2
SPARE_BYTES = 8


class Coder(NamedTuple):
    registers: Array
    buffer: Array


def new_encoder(limit: int) -> Coder:
    return Coder(np.array([0, WORD, 0, limit, 0, False]), np.zeros(limit + SPARE_BYTES, np.uint8))


def new_decoder(data: bytes = b"") -> Coder:
    return refill(Coder(np.array([0, WORD, WORD_BYTES, 0, WORD - 1, True]), np.zeros(0, np.uint8)), data)


def refill(decoder: Coder, data: bytes) -> Coder:
    """The same decoder, given a longer prefix of its codeword."""
    registers = decoder.registers
    read, had = int(registers[POSITION]), int(registers[LIMIT])
    for position in range(had, min(read, len(data))):
        registers[VALUE] += data[position] << 8 * (read - 1 - position)
    registers[DOUBT] = (1 << 8 * min(max(read - len(data), 0), WORD_BYTES)) - 1
    registers[LIMIT] = len(data)
    return Coder(registers, np.frombuffer(data, np.uint8).copy())


def settled_size(encoder: Coder) -> int:
    """How many bytes a decoder needs for the bits so far, but for rare cases that need one or two more."""
    return int(encoder.registers[POSITION]) + FLUSH_BYTES


def codeword(encoder: Coder) -> bytes:
    """The bytes that settle every bit so far, whatever follows them."""
    written = encoder.buffer[: encoder.registers[POSITION]].tobytes()
    unit = WORD >> 8 * FLUSH_BYTES
    tail = -(-int(encoder.registers[VALUE]) // unit)
    return ((int.from_bytes(written) << 8 * FLUSH_BYTES) + tail).to_bytes(len(written) + FLUSH_BYTES)


@step
def is_decoding(coder: Coder) -> bool:
    return bool(coder.registers[DECODING])


@step
def code_bit(coder: Coder, chance_of_one: int, bit: int) -> int:
    """Write `bit`, or read one. `chance_of_one` lies strictly between 0 and 2**PROBABILITY_BITS."""
    registers = coder.registers
    value, width = registers[VALUE], registers[RANGE]
    bound = width * chance_of_one >> PROBABILITY_BITS
    if registers[DECODING]:
        bit = 1 if value < bound else 0
        if registers[DOUBT] and bit and value + registers[DOUBT] >= bound:
            return STARVED
        value -= 0 if bit else bound
    else:
        if registers[POSITION] >= registers[LIMIT]:
            return STARVED
        value += 0 if bit else bound
    width = bound if bit else width - bound
    while width < LEAST_RANGE:
        value = _shift_in(coder, value) if registers[DECODING] else _shift_out(coder, value)
        width <<= 8
    registers[VALUE], registers[RANGE] = value, width
    return bit


@step
def _shift_in(coder: Coder, value: int) -> int:
    registers = coder.registers
    position = registers[POSITION]
    registers[POSITION] += 1
    if position < registers[LIMIT]:
        return value << 8 | word(coder.buffer[position])
    registers[DOUBT] = min(registers[DOUBT] << 8 | 0xFF, WORD - 1)
    return value << 8


@step
def _shift_out(coder: Coder, value: int) -> int:
    position = coder.registers[POSITION]
    coder.registers[POSITION] += 1
    carry = value // LEAST_RANGE
    while carry:
        carry += coder.buffer[position]
        coder.buffer[position] = carry & 0xFF
        carry >>= 8
        position -= 1
    return value % LEAST_RANGE << 8
