"""The searches against brute force."""

from collections import Counter
from itertools import combinations_with_replacement, groupby, product

import numpy as np
import pytest
from scipy.stats import binom

from layercast.channel import parse_channel
from layercast.core.scheme import Budget
from layercast.core.stream import Stream
from layercast.protection.allocator.columns import best_columns
from layercast.protection.allocator.equal import equal_offers
from layercast.protection.allocator.setting import pose_problem
from layercast.protection.allocator.stages import StageSearch

CHANNELS = ["loss:0.05", "loss:0.3", "loss:0..0.5", "burst:loss=0.2,length=3"]


def problem_for(stream, expect, packets, size):
    return pose_problem(stream, Budget(size, packets), parse_channel(expect).conditions(), True)


def every_shape(packets):
    """Each order of sources and parity that opens with a source, as (sources, parity) stages."""
    for rest in product([True, False], repeat=packets - 1):
        runs = [len(list(run)) for _, run in groupby([True, *rest])]
        yield list(zip(runs[::2], [*runs[1::2], 0], strict=False))


@pytest.mark.parametrize("expect", CHANNELS)
@pytest.mark.parametrize("goal", ["progress", "final"])
@pytest.mark.parametrize("joint", [True, False])
def test_stages_are_as_good_as_the_best_of_all(make_stream, expect, goal, joint):
    problem = problem_for(make_stream(3000), expect, 12, 200)
    best = max(problem.score(tuple((*each, 0) for each in shape), goal, joint) for shape in every_shape(12))
    assert StageSearch(problem, goal, joint).best().score == pytest.approx(best, abs=0.02)


@pytest.mark.parametrize("expect", ["bits:0..2e-2", "bits:3e-3+loss:0.2"])
def test_inner_and_outer_codes_together_are_as_good_as_the_best_of_all(make_stream, expect):
    problem = problem_for(make_stream(3000), expect, 4, 100)
    scores = [
        problem.score(
            tuple((1, parity, each) for parity, each in zip(parities, carriers, strict=True)), "final"
        )
        for sources in range(1, 5)
        for parities in product(range(4), repeat=sources)
        if sources + sum(parities) == 4
        for carriers in combinations_with_replacement(range(len(problem.inners)), sources)
    ]
    assert StageSearch(problem, "final", True).best().score == pytest.approx(max(scores), abs=0.02)


@pytest.mark.parametrize("expect", CHANNELS)
def test_one_code_is_the_best_of_all(make_stream, expect):
    problem = problem_for(make_stream(30_000), expect, 150, 200)
    assert equal_offers(problem)[0].score == max(
        problem.score(((k, 150 - k, 0),), "final") for k in range(1, 151)
    )


@pytest.mark.parametrize("rate", [0.1, 0.4])
def test_columns_are_the_best_of_all_even_on_a_curve_with_steps(rate):
    lengths, distortions = [0, 20, 25, 40, 44, 62], [3000, 2900, 400, 390, 90, 80]
    stream = Stream(bytes(62), (), np.array(lengths), np.array(distortions))

    def expected_distortion(heights):
        left = stream.distortion(np.cumsum([0, *heights]) - 7 - 3 * len(set(heights)))
        return left[0] + np.diff(left) @ binom.sf(np.array(heights) - 1, 6, 1 - rate)

    layout = best_columns(problem_for(stream, f"loss:{rate}", 6, 19), 0)
    best = min(combinations_with_replacement(range(1, 7), 12), key=expected_distortion)
    assert dict(layout.blocks) == Counter(best)
