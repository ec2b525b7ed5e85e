"""Layered min-sum decoding of a quasi-cyclic LDPC code.

Plain min-sum overrates its messages. Here each minimum is corrected by a straight-line fit to the term
that belief propagation adds, and a check still sends only two magnitudes: one to its weakest bit, and one
to all the rest. The loops run along a row's `lift` checks in 16-bit integers, so that they vectorise.
"""

import numpy as np
from numpy import int16

from layercast.core.channel import STEPS_PER_NAT
from layercast.core.kernel import lean_kernel, step
from layercast.core.picture import Array
from layercast.protection.soft.graph import CORE_ROWS, Graph

MAX_ITERATIONS = 60
FINER = 4
"""Steps of the decoder to one step of a soft frame."""

CERTAIN = 24 * STEPS_PER_NAT * FINER
"""The strongest message. A column's sum of them fits in 16 bits."""

REACH = 78
"""log(1 + exp(-x)) is close to (REACH - x) / 4 in the decoder's steps, until that is zero."""

LANES = 32


def decode(graph: Graph, ratios: Array) -> Array | None:
    """The bits of the code word, from a ratio for each; None if the decoder settles on none."""
    lift, edges = graph.lift, len(graph.columns)
    width = -(-lift // LANES) * LANES  # Whole vectors: the spare lanes compute rubbish that nothing reads.
    beliefs = np.zeros((graph.columns.max() + 1, lift + width), int16)
    beliefs[:, :lift] = beliefs[:, lift : 2 * lift] = ratios.reshape(len(beliefs), lift).astype(int16) * FINER
    turns = np.zeros(len(beliefs), np.int64)
    if not _iterate(graph, beliefs, turns, np.zeros((edges, width), int16), np.empty((5, width), int16)):
        return None
    return np.concatenate([beliefs[column, lift - turn :][:lift] for column, turn in enumerate(turns)]) < 0


@lean_kernel
def _iterate(graph: Graph, beliefs: Array, turns: Array, messages: Array, checks: Array) -> bool:
    """A column of `beliefs` is stored twice over, rotated by its `turns`, so any rotation is one slice."""
    lift, row_starts, columns, shifts = graph
    least, others, signs, parities, updated = checks[0], checks[1], checks[2], checks[3], checks[4]
    satisfied_rows = 0
    for _ in range(MAX_ITERATIONS):
        for row in range(len(row_starts) - 1):
            for lane in range(len(least)):
                least[lane], others[lane], signs[lane], parities[lane] = CERTAIN, CERTAIN, 0, 0
            for edge in range(row_starts[row], row_starts[row + 1]):
                start = shifts[edge] - turns[columns[edge]]
                belief = beliefs[columns[edge], start + lift * (start < 0) :]
                _gather(belief, messages[edge], least, others, signs, parities)
            for edge in range(row_starts[row], row_starts[row + 1]):
                _answer(messages[edge], least, others, signs, updated)
                _copy(updated, beliefs[columns[edge]])
                _copy(updated, beliefs[columns[edge], lift:])
                turns[columns[edge]] = shifts[edge]
            if row < CORE_ROWS:
                satisfied_rows = satisfied_rows + 1 if _all_even(parities[:lift]) else 0
                # The core alone has light code words, so the other rows get one pass in which to object.
                if satisfied_rows == 2 * CORE_ROWS:
                    return True
    return False


@step
def _gather(
    belief: Array, message: Array, least: Array, others: Array, signs: Array, parities: Array
) -> None:
    """Take one column into the checks. Its old message is replaced by its belief without that message."""
    for lane in range(len(message)):
        held = belief[lane]
        incoming = int16(held - message[lane])
        strength, weakest = max(incoming, int16(-incoming)), least[lane]
        message[lane] = incoming
        others[lane] = _corrected_minimum(others[lane], max(strength, weakest))
        least[lane] = min(strength, weakest)
        signs[lane] ^= incoming
        parities[lane] ^= held


@step
def _answer(message: Array, least: Array, others: Array, signs: Array, updated: Array) -> None:
    for lane in range(len(message)):
        incoming, weakest, rest = message[lane], least[lane], others[lane]
        whole = _corrected_minimum(rest, weakest)
        strength = rest if max(incoming, int16(-incoming)) == weakest else whole
        outgoing = int16(-strength) if int16(signs[lane] ^ incoming) < 0 else strength
        message[lane] = outgoing
        updated[lane] = incoming + outgoing


@step
def _corrected_minimum(first: int16, second: int16) -> int16:
    """The strength of the sum of two bits."""
    low, high = min(first, second), max(first, second)
    near = max(int16(REACH - int16(high - low)), int16(0))
    weak = max(int16(REACH - int16(high + low)), int16(0))
    return int16(low - int16(int16(near - weak) >> 2))


@step
def _copy(source: Array, target: Array) -> None:
    for lane in range(len(source)):
        target[lane] = source[lane]


@step
def _all_even(parities: Array) -> bool:
    odd = int16(0)
    for lane in range(len(parities)):
        odd = int16(odd | parities[lane])
    return bool(odd >= 0)
