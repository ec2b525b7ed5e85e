"""The best code for each byte column, by dynamic programming.

Columns are taken in groups, and their codes weaken along the stream. A group with k source rows adds k
units to the stream, and is worth the distortion that those remove times the chance that k rows arrive.
"""

from collections import Counter
from itertools import pairwise
from math import inf, isqrt

import numpy as np

from layercast.core.picture import Array
from layercast.protection.allocator.equal import decodable
from layercast.protection.allocator.problem import Problem
from layercast.protection.layout import Columns
from layercast.protection.manifest import Block, holds_manifest

_MOST_GROUPS = 48
_MOST_CELLS = 24_000_000
_CERTAIN = 1e-9


def best_columns(problem: Problem, carrier: int) -> Columns:
    chances, width = decodable(problem, carrier), problem.widths[carrier]
    most = max(int(np.sum(chances > _CERTAIN)), 1)
    heights = range(min(max(int(np.sum(chances > 1 - _CERTAIN)), 1), most), most + 1)
    groups = min(width, _MOST_GROUPS, isqrt(_MOST_CELLS // (most * len(heights))))
    left = problem.distortion(np.arange(groups * most + 1) * width / groups)
    by_group = _best_heights(left, chances, heights, groups)
    by_column = [by_group[column * groups // width] for column in range(width)]
    blocks = _fewer_blocks(_blocks(by_column, problem), chances, problem)
    return Columns(problem.lanes, problem.rows(carrier), blocks, problem.inners[carrier])


def _best_heights(left: Array, chances: Array, heights: range, groups: int) -> list[int]:
    """`left` is the distortion after each number of units."""
    worth = np.full((groups + 1, len(left)), -np.inf)  # By groups placed and units carried.
    worth[0, 0] = 0
    taken = np.zeros((len(heights), groups + 1, len(left)), np.bool_)
    for index, height in enumerate(heights):
        gains = chances[height - 1] * (left[:-height] - left[height:])
        for placed in range(groups):
            before = slice(placed * heights[0], placed * height + 1)
            after = slice(before.start + height, before.stop + height)
            offers = worth[placed, before] + gains[before]
            taken[index, placed + 1, after] = offers > worth[placed + 1, after]
            np.maximum(worth[placed + 1, after], offers, out=worth[placed + 1, after])
    chosen, units, index = [], int(worth[groups].argmax()), len(heights) - 1
    for placed in range(groups, 0, -1):
        while not taken[index, placed, units]:
            index -= 1
        chosen.append(heights[index])
        units -= heights[index]
    return chosen[::-1]


def _blocks(by_column: list[int], problem: Problem) -> tuple[Block, ...]:
    """Runs of columns alike, with the first widened until it holds the manifest."""
    while True:
        blocks = tuple(Block(*run) for run in Counter(by_column).items())
        if holds_manifest(blocks, problem.lanes):
            return blocks
        by_column[blocks[0].width] = blocks[0].rows


def _fewer_blocks(blocks: tuple[Block, ...], chances: Array, problem: Problem) -> tuple[Block, ...]:
    """Each block takes room in the manifest, so join neighbours, or all of them, if that pays."""

    def expected_distortion(blocks: tuple[Block, ...]) -> float:
        if not holds_manifest(blocks, problem.lanes):
            return inf
        left = problem.distortion(np.cumsum([0] + [rows * width for rows, width in blocks]), len(blocks))
        return float(left[0] + (left[1:] - left[:-1]) @ chances[[block.rows - 1 for block in blocks]])

    while True:
        joined = [
            (*blocks[:index], Block(rows, one.width + other.width), *blocks[index + 2 :])
            for index, (one, other) in enumerate(pairwise(blocks))
            for rows in {one.rows, (one.rows + other.rows) // 2, other.rows}
        ]
        if (best := min([blocks, *joined], key=expected_distortion)) is blocks:
            width = sum(block.width for block in blocks)
            return min(
                [blocks, *((Block(rows + 1, width),) for rows in range(len(chances)))],
                key=expected_distortion,
            )
        blocks = best
