"""From a budget to a problem. On a radio, that may mean choosing the size of packets."""

from collections.abc import Sequence

from layercast.core.channel import Condition
from layercast.core.modes import MODES
from layercast.core.scheme import Budget
from layercast.core.stream import Stream
from layercast.protection.allocator.carriers import LEAST_WIDTH, amount, carriers_for
from layercast.protection.allocator.equal import equal_offers
from layercast.protection.allocator.problem import Problem
from layercast.protection.packet import MAX_LANES, overhead

_LEAST_SIZE = LEAST_WIDTH + overhead(0, MAX_LANES, guarded=True)
_SIZES = (256, 512, 1024, 2048)
_LEAST_PACKETS = 16
"""Fewer would leave little to show along the way, so they are taken only where packets would be small."""


def most_bytes(budget: Budget) -> int:
    """More than any plan carries."""
    if budget.symbols:
        return int(budget.symbols * max(mode.efficiency for mode in MODES) / 8)
    return amount(budget) * (budget.packet_size or 0)


def pose_problem(
    stream: Stream, budget: Budget, conditions: Sequence[Condition], has_parity: bool
) -> Problem:
    def at(size: int) -> Problem:
        return Problem(stream, carriers_for(budget, conditions, size, has_parity), conditions, amount(budget))

    if budget.packet_size is not None:
        return at(budget.packet_size)
    # Long codes work in more noise and spend less on headers, but short packets ride out fades.
    first = at(min(max(amount(budget) // 32, _LEAST_SIZE), _SIZES[0]))
    ((_, _, carrier),) = equal_offers(first)[0].draft
    total = amount(budget) * first.inners[carrier].packet_size // first.costs[carrier]
    counts = {
        max(-(-total // size), _LEAST_PACKETS) for size in _SIZES[1:] if total > _SIZES[0] * _LEAST_PACKETS
    }
    problems = [first, *(at(total // count) for count in sorted(counts))]
    return max(problems, key=lambda problem: equal_offers(problem)[0].score)
