"""The best motion for one block: the least error left, plus the price of the bits that name it."""

from typing import NamedTuple

import numpy as np

from layercast.codec.vectors.blocks import bit_length
from layercast.codec.vectors.patches import SIDE, TAPS, interpolate_down, patch_error
from layercast.codec.video.motion.field import (
    BOTH,
    FUTURE,
    LONGEST_VECTOR,
    PAST,
    PRECISION,
    Motion,
    changed,
    changes,
)
from layercast.codec.video.motion.warping import PHASES, WIDEST_WINDOW, Brush, Window, first_tap
from layercast.core.kernel import lean_kernel, step, word
from layercast.core.picture import Array

COPY_BITS, NEW_BITS = 1.5, 3.0
MOST_CANDIDATES = 4
MOST_ROUNDS = 6
KNEE = 20
"""Bits' worth of squared error in a patch, past which the error will be coded and so hurts less."""

# Changes to the past's vector and the future's. One-sided motion tries only the first four.
MOVES = np.array(
    [(y, x, -y, -x) for y, x in ((0, 1), (1, 0), (0, -1), (-1, 0))]
    + [move for y, x in ((0, 1), (1, 0), (0, -1), (-1, 0)) for move in ((y, x, 0, 0), (0, 0, y, x))]
)


class Bench(NamedTuple):
    """A block's samples laid out for matching, and what they are matched against."""

    references: Array
    shifted: Array
    """Each reference filtered across for each step of a pixel, which is two thirds of a patch's work."""

    brush: Brush
    target: Array
    weights: Array
    """Half the weight that the block's prediction has at each sample."""

    candidates: Array
    """Motions worth a try."""


class Terms(NamedTuple):
    window: Window
    predictors: tuple[Motion, Motion]
    price: float
    """Of a bit, in squared error."""


def new_bench(references: Array, brush: Brush) -> Bench:
    target, weights = np.zeros((2, WIDEST_WINDOW, WIDEST_WINDOW), np.float32)
    shifted = np.empty((len(references), PRECISION, *references.shape[1:]), np.float32)
    for reference, planes in zip(references, shifted, strict=True):
        for taps, plane in zip(brush.filters[:: PHASES // PRECISION], planes, strict=True):
            _filter_across(reference.reshape(-1), taps, plane.reshape(-1))
    candidates = np.zeros((MOST_CANDIDATES, len(Motion._fields)), np.int64)
    return Bench(references, shifted, brush, target, weights, candidates)


@lean_kernel
def _filter_across(samples: Array, taps: Array, filtered: Array) -> None:
    """No patch reads the last samples of a row, which take in the next row's."""
    for at in range(len(samples) - TAPS + 1):
        total = np.float32(0)
        for tap in range(TAPS):
            total += taps[tap] * samples[np.uintp(at + tap)]
        filtered[at] = total


@step
def _fetch(bench: Bench, side: int, y: int, x: int) -> None:
    """Into the brush's patch for that side. The corner is in steps of a vector."""
    _, _, height, stride = bench.shifted.shape
    first = (side * PRECISION + x % PRECISION) * height * stride
    first += first_tap(y // PRECISION, x // PRECISION, height, stride)
    phase = y % PRECISION * (PHASES // PRECISION)
    interpolate_down(bench.shifted, first, stride, bench.brush.filters, phase, bench.brush.patches[side])


@step
def bits_from(motion: Motion, predictor: Motion) -> float:
    change, bits = changes(motion, predictor), NEW_BITS
    if motion.sides == predictor.sides and change == (0, 0, 0, 0):
        return COPY_BITS
    for place in range(4 if motion.sides == BOTH else 2):
        bits += 1 + 1.8 * bit_length(abs(change[place]))
    return bits


@step
def nearer_predictor(motion: Motion, predictors: tuple[Motion, Motion]) -> int:
    return int(bits_from(motion, predictors[1]) < bits_from(motion, predictors[0]))


@step
def as_decoded(motion: Motion, predictors: tuple[Motion, Motion]) -> Motion:
    """The same motion, with any unused vector as a decoder will find it."""
    predictor = predictors[nearer_predictor(motion, predictors)]
    return changed(predictor, motion.sides, changes(motion, predictor))


@step
def cost_of(bench: Bench, terms: Terms, motion: Motion, ceiling: float) -> float:
    """Gives up once the cost reaches `ceiling`."""
    if (
        max(abs(motion.past_y), abs(motion.past_x), abs(motion.future_y), abs(motion.future_x))
        > LONGEST_VECTOR // 4
    ):
        return np.inf
    cost = terms.price * min(bits_from(motion, terms.predictors[0]), bits_from(motion, terms.predictors[1]))
    window, patches = terms.window, bench.brush.patches
    knee = KNEE * terms.price
    first, last = int(motion.sides == FUTURE), int(motion.sides != PAST)
    for y in range(window.top, window.bottom, SIDE):
        for x in range(window.left, window.right, SIDE):
            if cost >= ceiling:
                return cost
            for side in range(first, last + 1):
                _fetch(
                    bench, side, y * PRECISION + motion[1 + 2 * side], x * PRECISION + motion[2 + 2 * side]
                )
            at = (y - window.top) * WIDEST_WINDOW + x - window.left
            error = patch_error(bench.target, bench.weights, at, WIDEST_WINDOW, patches[first], patches[last])
            cost += 2 * (np.sqrt(knee * (error + knee)) - knee)
    return cost


@lean_kernel
def best_motion(bench: Bench, terms: Terms, count: int, stride: int) -> tuple[float, Motion]:
    """Start from the predictors and `count` candidates, and walk downhill in steps of `stride` or less."""
    best = _better(bench, terms, (np.inf, terms.predictors[0]), terms.predictors[0])
    best = _better(bench, terms, best, terms.predictors[1])
    if best[0] < terms.price * (NEW_BITS + 4):
        return best
    # The best vector to each side alone is also where the search for both starts.
    past = future = (np.inf, best[1])
    for number in range(-1, count):
        motion = best[1] if number < 0 else _candidate(bench, number)
        past = _better(bench, terms, past, Motion(word(PAST), *motion[1:]))
        if len(bench.references) > 1:
            future = _better(bench, terms, future, Motion(word(FUTURE), *motion[1:]))
            best = _better(bench, terms, best, Motion(word(BOTH), *motion[1:]))
    past = _descend(bench, terms, past, stride)
    if len(bench.references) > 1:
        future = _descend(bench, terms, future, stride)
        best = _better(bench, terms, best, Motion(word(BOTH), *past[1][1:3], *future[1][3:]))
        best = _descend(bench, terms, best, 1 + (stride > 1))
    best = past if past[0] < best[0] else best
    return future if future[0] < best[0] else best


@step
def _candidate(bench: Bench, number: int) -> Motion:
    row = bench.candidates[number]
    return Motion(row[0], row[1], row[2], row[3], row[4])


@lean_kernel
def _better(bench: Bench, terms: Terms, best: tuple[float, Motion], motion: Motion) -> tuple[float, Motion]:
    if motion == best[1] and best[0] < np.inf:
        return best
    cost = cost_of(bench, terms, motion, best[0])
    return (cost, motion) if cost < best[0] else best


@lean_kernel
def _descend(bench: Bench, terms: Terms, best: tuple[float, Motion], stride: int) -> tuple[float, Motion]:
    """The stride is halved once every move has failed in turn."""
    moves, failures, last = len(MOVES) if best[1].sides == BOTH else 4, 0, best[1]
    for turn in range(MOST_ROUNDS * moves):
        (sides, past_y, past_x, future_y, future_x), move = best[1], MOVES[turn % moves]
        moved = Motion(
            sides,
            past_y + move[0] * stride,
            past_x + move[1] * stride,
            future_y + move[2] * stride,
            future_x + move[3] * stride,
        )
        cost, failures = np.inf if moved == last else cost_of(bench, terms, moved, best[0]), failures + 1
        if cost < best[0]:
            best, failures, last = (cost, moved), 0, best[1]
        elif failures == moves:
            if stride == 1:
                break
            stride, failures = stride >> 1, 0
    return best
