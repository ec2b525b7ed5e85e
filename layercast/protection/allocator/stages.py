"""The search for stages: tune a few regular plans, then make small moves for as long as they pay."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from math import inf

from layercast.core.scheme import Goal
from layercast.protection.allocator.drafts import Pattern, Sketcher
from layercast.protection.allocator.equal import Offer, equal_offers
from layercast.protection.allocator.problem import Draft, Problem

_WINDOW_GROWTHS = (1.0, 1.2, 1.6, 2.5)
_LAYER_GROWTHS = (1.4, 1.8, 2.5, 5.0)
_LEAST_GAIN = 1e-4

# The search ends when its work is spent. One unit takes about a microsecond, but no clock is read.
_LEAST_WORK, _MOST_WORK = 70_000, 1_500_000
_WORK_A_PACKET_SQUARED = 15


class StageSearch:
    def __init__(self, problem: Problem, goal: Goal, joint: bool) -> None:
        self._problem, self._goal, self._joint = problem, goal, joint
        self._sketcher = Sketcher(problem, joint)
        self._scores: dict[Draft, float] = {(): -inf}
        packets = problem.amount // min(problem.costs)
        self._work = min(max(_WORK_A_PACKET_SQUARED * packets**2, _LEAST_WORK), _MOST_WORK)

    def best(self) -> Offer:
        equal = equal_offers(self._problem)[0].draft
        growths = _WINDOW_GROWTHS if self._joint else _LAYER_GROWTHS
        starts = [self._offer(equal), *(self._tuned(growth, equal) for growth in growths)]
        return max(map(self._climb, sorted(starts, reverse=True)))

    def _tuned(self, growth: float, equal: Draft) -> Offer:
        """The best regular plan of this growth, setting its other terms in turn."""
        ((sources, parity, carrier),) = equal
        pattern = Pattern(growth, 0.7 * parity / (sources + parity), 0.5, 0, (carrier, carrier))
        last = len(self._problem.costs) - 1
        ramps = combinations_with_replacement(range(0, last + 1, max(last // 4, 1)), 2)
        pattern = self._best_of(pattern, (pattern._replace(carriers=ramp) for ramp in ramps))
        pattern = self._best_of(
            pattern,
            (
                pattern._replace(share=scale * parity / (sources + parity), margin=margin)
                for scale, margin in product((0.4, 0.55, 0.7, 0.85, 1.0), (0, 0.5, 1.5, 3))
            ),
        )
        pattern = self._best_of(pattern, (pattern._replace(tail=tail) for tail in (0.03, 0.06, 0.12, 0.24)))
        return self._offer(self._sketcher.regular(pattern))

    def _best_of(self, pattern: Pattern, rivals: Iterator[Pattern]) -> Pattern:
        return max(pattern, *rivals, key=lambda each: self._offer(self._sketcher.regular(each)))

    def _climb(self, best: Offer) -> Offer:
        """Stages are taken in turn from the last, which does most to settle the final picture."""
        index, unimproved = len(best.draft) - 1, 0
        while unimproved < len(best.draft) and self._work > 0:
            index %= len(best.draft)
            offer = max(map(self._offer, self._sketcher.moves(best.draft, index)))
            self._work -= 300 + 15 * len(best.draft)
            if offer.score > best.score + _LEAST_GAIN:
                best, unimproved = offer, 0
            else:
                index, unimproved = index - 1, unimproved + 1
        return best

    def _offer(self, draft: Draft) -> Offer:
        if draft not in self._scores:
            self._scores[draft] = self._problem.score(draft, self._goal, self._joint)
            self._work -= self._problem.work(draft, self._goal)
        return Offer(self._scores[draft], draft)
