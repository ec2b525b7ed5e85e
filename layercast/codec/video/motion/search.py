"""A frame's field of motion. Blocks are first chosen on their own, then tuned as they overlap."""

from collections.abc import Sequence

import numpy as np

from layercast.codec.vectors.patches import SIDE
from layercast.codec.video.motion.field import (
    BOTH,
    CELL,
    LARGEST_SIZE,
    PAST,
    PRECISION,
    Motion,
    blocks_of,
    motion_at,
    nodes_of,
    predictors,
    set_block,
    still_field,
)
from layercast.codec.video.motion.matching import Bench, Terms, as_decoded, best_motion, new_bench
from layercast.codec.video.motion.tracking import track
from layercast.codec.video.motion.warping import (
    WIDEST_WINDOW,
    Window,
    new_brush,
    new_canvas,
    open_window,
    padded,
    paint,
    paint_window,
    strokes_of,
)
from layercast.core.kernel import lean_kernel, step, word
from layercast.core.picture import Array

SPLIT_BITS = 1.0
HALF = np.float32(0.5)

PRICE_ALONE = 1.5
"""Overlap will hide much of a block's error, so until then a bit of motion buys less than it seems to."""


def find_motion(
    frame: Array, references: Sequence[Array], emphasis: Array, price: float, rounds: int
) -> Array:
    """`references` are the past frame and perhaps the future one.

    Each pixel's error is multiplied by its `emphasis`, and a bit of motion is worth `price` in their squares.
    """
    if any(each.shape != frame.shape for each in (*references, emphasis)):
        raise ValueError("the planes of a motion search must have one shape")
    field = still_field(frame.shape, BOTH if len(references) > 1 else PAST)
    wanted, bench = np.array([frame, emphasis], np.float32), new_bench(padded(*references), new_brush())
    hints = np.concatenate([track(frame, reference) for reference in references], axis=2)
    spent = np.zeros(LARGEST_SIZE + 2)
    _choose_blocks(wanted, bench, field, nodes_of(*field.shape[:2]), hints, price * PRICE_ALONE, spent)
    canvas = new_canvas(*frame.shape)
    for side, reference in enumerate(bench.references if rounds else ()):
        paint(canvas, reference, strokes_of(field, side), bench.brush)
    for _ in range(rounds):
        _tune_blocks(wanted, bench, field, blocks_of(field), canvas, float(price))
    return field


@lean_kernel
def _choose_blocks(
    wanted: Array,
    bench: Bench,
    field: Array,
    nodes: Array,
    hints: Array,
    price: float,
    spent: Array,
) -> None:
    """`wanted` is the frame and its emphasis. For each size, `spent` adds up the costs within a block."""
    _, height, width = wanted.shape
    for y, x, size in nodes:
        bottom, right = min(y + (1 << size), len(field)), min(x + (1 << size), field.shape[1])
        window = Window(y * CELL, min(bottom * CELL, height), x * CELL, min(right * CELL, width))
        _lay_out_alone(wanted, bench, window)
        if size:
            half, count = 1 << size - 1, 0
            for row in range(y, bottom, half):
                for column in range(x, right, half):
                    count = _offer(bench, count, motion_at(field, row, column))
        else:
            hint = hints[y >> 1, x >> 1]
            count = _offer(bench, 0, Motion(word(PAST), hint[0], hint[1], hint[-2], hint[-1]))
        terms = _terms(bench, field, y, x, size, window, price)
        cost, motion = best_motion(bench, terms, count, 1 if size else PRECISION)
        if size == 0 or cost <= spent[size] + SPLIT_BITS * price:
            set_block(field, y, x, size, as_decoded(motion, terms.predictors))
        else:
            cost = spent[size] + SPLIT_BITS * price
        spent[size], spent[size + 1] = 0, spent[size + 1] + cost


@lean_kernel
def _tune_blocks(
    wanted: Array, bench: Bench, field: Array, blocks: Array, canvas: Array, price: float
) -> None:
    """Each block is lifted off the prediction in `canvas`, matched to what is left, and put back."""
    for y, x, size in blocks:
        motion = motion_at(field, y, x)
        _paint_block(canvas, bench, y, x, size, motion, -1.0)
        window = open_window(canvas, bench.brush, float(y * CELL), float(x * CELL), float(CELL << size), 1.0)
        _lay_out_overlapped(wanted, bench, window, canvas)
        count = _offer(bench, 0, motion)
        count = _offer(bench, count, motion_at(field, min(y + (1 << size), len(field) - 1), x))
        count = _offer(bench, count, motion_at(field, y, min(x + (1 << size), field.shape[1] - 1)))
        terms = _terms(bench, field, y, x, size, window, price)
        motion = as_decoded(best_motion(bench, terms, count, word(1))[1], terms.predictors)
        set_block(field, y, x, size, motion)
        _paint_block(canvas, bench, y, x, size, motion, 1.0)


@step
def _terms(bench: Bench, field: Array, y: int, x: int, size: int, window: Window, price: float) -> Terms:
    sides = word(BOTH if len(bench.references) > 1 else PAST)
    return Terms(window, predictors(field, y, x, size, sides), price)


@step
def _offer(bench: Bench, count: int, motion: Motion) -> int:
    """Add a candidate, unless it is there."""
    for number in range(count):
        same = True
        for place in range(1, len(motion)):
            same &= bench.candidates[number, place] == motion[place]
        if same:
            return count
    for place in range(len(motion)):
        bench.candidates[count, place] = motion[place]
    return count + 1


@step
def _paint_block(canvas: Array, bench: Bench, y: int, x: int, size: int, motion: Motion, sign: float) -> None:
    share = sign / 2 if motion.sides == BOTH else sign
    window = open_window(canvas, bench.brush, float(y * CELL), float(x * CELL), float(CELL << size), share)
    for side in range(len(bench.references)):
        if motion.sides >> side & 1:
            down, across = motion[1 + 2 * side] / PRECISION, motion[2 + 2 * side] / PRECISION
            paint_window(canvas, bench.references[side], bench.brush, window, down, across)


@step
def _clear(bench: Bench, window: Window) -> None:
    """Only patches that hang over the window's edge need it."""
    height, width = window.bottom - window.top, window.right - window.left
    if height % SIDE or width % SIDE:
        bench.target[: height + SIDE] = 0
        bench.weights[: height + SIDE] = 0


@step
def _lay_out_alone(wanted: Array, bench: Bench, window: Window) -> None:
    _clear(bench, window)
    for row, y in enumerate(range(window.top, window.bottom)):
        samples, emphasis = wanted[0, y, window.left :], wanted[1, y, window.left :]
        for column in range(window.right - window.left):
            bench.target[row, column] = emphasis[column] * samples[column]
            bench.weights[row, column] = emphasis[column] * HALF


@step
def _lay_out_overlapped(wanted: Array, bench: Bench, window: Window, canvas: Array) -> None:
    _clear(bench, window)
    ramps = bench.brush.ramps
    for row, y in enumerate(range(window.top, window.bottom)):
        samples, emphasis = wanted[0, y, window.left :], wanted[1, y, window.left :]
        others, covered = canvas[0, y, window.left :], canvas[1, y, window.left :]
        for column in range(window.right - window.left):
            own = ramps[row] * ramps[WIDEST_WINDOW + column]
            share = np.float32(1) / (covered[column] + own)
            bench.target[row, column] = emphasis[column] * (samples[column] - others[column] * share)
            bench.weights[row, column] = emphasis[column] * HALF * own * share
