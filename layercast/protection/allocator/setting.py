"""From a budget to a problem. On a radio, that may mean choosing the size of packets."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from layercast.core.channel import Condition
from layercast.core.modes import MAX_PACKET_SIZE, MODES
from layercast.core.scheme import Budget
from layercast.core.stream import Stream
from layercast.protection.allocator.carriers import LEAST_WIDTH, carriers_for
from layercast.protection.allocator.equal import Offer, equal_offers
from layercast.protection.allocator.problem import Problem
from layercast.protection.inner import RadioCode
from layercast.protection.key import key_of
from layercast.protection.packet import MAX_LANES, overhead

_SIZES = (256, 512, 1024, 2048)
_LEAST_PACKETS = 16
"""Packets grow only while there are this many, since fewer would leave little to show early."""


class _Candidate(NamedTuple):
    problem: Problem
    offers: list[Offer]
    """Its plans of equal protection, the best first."""


def most_bytes(budget: Budget) -> int:
    """More than any plan carries."""
    if budget.symbols:
        return int(budget.symbols * max(mode.efficiency for mode in MODES) / 8)
    return budget.amount * (budget.packet_size or 0)


def pose_problem(
    stream: Stream, budget: Budget, conditions: Sequence[Condition], has_parity: bool
) -> Problem:
    def at(size: int) -> Problem:
        return Problem(stream, carriers_for(budget, conditions, size, has_parity), conditions, budget.amount)

    def weighed(size: int) -> _Candidate:
        problem = at(size)
        return _Candidate(problem, equal_offers(problem))

    if budget.packet_size is not None:
        return at(budget.packet_size)
    # Long codes work in more noise and spend less on headers, but short packets ride out fades.
    least = LEAST_WIDTH + overhead(0, MAX_LANES, guarded=True, keyed=key_of(budget) is not None)
    first = weighed(min(max(budget.amount // 32, least), _SIZES[0]))
    size, count = _filling(first.problem, first.offers[0])
    longer = [each for each in _SIZES[1:] if size * count >= each * _LEAST_PACKETS]
    candidates = [first, *map(weighed, longer)]
    best = _best(candidates)
    if stream.embedded:
        sizes = {_filling(best.problem, best.offers[0])[0]}
    else:
        # A file that must arrive whole may fit a mode only once its packets fill the budget, so try each.
        sizes = {_filling(problem, offer)[0] for problem, offers in candidates for offer in offers}
    return _best([best, *map(weighed, sorted(sizes))]).problem


def _best(candidates: Sequence[_Candidate]) -> _Candidate:
    return max(candidates, key=lambda each: each.offers[0].score)


def _filling(problem: Problem, offer: Offer) -> tuple[int, int]:
    """The size and number of packets that leave no symbols over, in the mode of this plan."""
    ((_, _, carrier),) = offer.draft
    inner, count = problem.inners[carrier], problem.rows(carrier) * problem.lanes
    assert isinstance(inner, RadioCode)
    sizes = range(inner.packet_size, MAX_PACKET_SIZE + 1)
    return sizes[bisect_right(sizes, problem.amount // count, key=inner.mode.symbols) - 1], count
