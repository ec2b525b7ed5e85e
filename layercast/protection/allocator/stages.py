"""The search for stages: start from the best of a few regular plans, then make small moves while they pay."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, pairwise, product
from math import inf, sqrt

from layercast.core.scheme import Goal
from layercast.protection.allocator.equal import Offer, equal_offers
from layercast.protection.allocator.problem import Draft, Problem
from layercast.protection.manifest import manifest_size

_SOURCES, _PARITY, _CARRIER = range(3)
_Field = tuple[int, int]
"""A stage's index, and either _SOURCES or _PARITY."""

_GROWTHS = (1.3, 1.7, 2.5, 5.0)
_LEAST_GAIN = 1e-4
_STARTS = 3
MOST = 2000


class StageSearch:
    def __init__(self, problem: Problem, goal: Goal, joint: bool) -> None:
        self._problem, self._goal, self._joint = problem, goal, joint
        self._scores: dict[Draft, float] = {}
        self._most_trials = MOST

    def best(self) -> Offer:
        equal = equal_offers(self._problem)
        starts = [self._offer(equal[0].draft), *self._regular_offers(equal)]
        return max(map(self._climb, sorted(starts, reverse=True)[:_STARTS]))

    def _regular_offers(self, equal: list[Offer]) -> Iterator[Offer]:
        """For each rate of growth, the best plan whose stages grow at that rate."""
        ((sources, parity, best),) = equal[0].draft
        last = len(self._problem.costs) - 1
        ramps = {(best, best), *combinations_with_replacement(range(last, -1, -max(last // 4, 1))[::-1], 2)}
        share = parity / (sources + parity)
        for growth in _GROWTHS:
            drafts = [self._regular(growth, share, 0, ramp) for ramp in sorted(ramps)]
            chosen = max(map(self._offer, drafts)).draft or equal[0].draft
            ramp = chosen[0][_CARRIER], chosen[-1][_CARRIER]
            drafts = [
                self._regular(growth, share * scale, margin, ramp)
                for scale, margin in product((0.4, 0.6, 0.8, 1.0), (0, 0.5, 1, 2))
            ]
            yield max(map(self._offer, drafts))

    def _regular(self, growth: float, share: float, margin: float, ramp: tuple[int, int]) -> Draft:
        edges = [float(self._problem.allowance)]
        while edges[0] / growth >= 2 * self._problem.costs[ramp[0]]:
            edges.insert(0, edges[0] / growth)
        stages, spent = [], 0
        for index, edge in enumerate(edges):
            carrier = round(ramp[0] + (ramp[1] - ramp[0]) * index / max(len(edges) - 1, 1))
            rows = int(edge - spent) // self._problem.costs[carrier]
            if rows > 1:
                parity = min(round(share * rows + margin * sqrt(share * rows)), rows - 1)
                stages.append([rows - parity, parity, carrier])
                spent += rows * self._problem.costs[carrier]
        return self._fitted(stages, (-1, _SOURCES)) if stages else ()

    def _climb(self, best: Offer) -> Offer:
        index = unimproved = 0
        while unimproved < len(best.draft) and len(self._scores) < self._most_trials:
            index %= len(best.draft)
            offer = max(map(self._offer, self._moves(best.draft, index)), default=best)
            if offer.score > best.score + _LEAST_GAIN:
                best, unimproved = offer, 0
            else:
                index, unimproved = index + 1, unimproved + 1
        return best

    def _offer(self, draft: Draft) -> Offer:
        if draft not in self._scores:
            self._scores[draft] = self._problem.score(draft, self._goal, self._joint) if draft else -inf
        return Offer(self._scores[draft], draft)

    def _moves(self, draft: Draft, index: int) -> Iterator[Draft]:
        """Change the stage at `index`, and let one field near it, or in the last stage, take up the slack."""
        for changed in self._changes(draft, index):
            stages = [list(stage) for stage in (*draft[:index], *changed, *draft[index + 1 :])]
            last = len(stages) - 1
            for field in product({index, min(index + 1, last), last}, (_SOURCES, _PARITY)):
                yield self._fitted([stage.copy() for stage in stages], field)

    def _changes(self, draft: Draft, index: int) -> Iterator[Draft]:
        """What may stand in the place of one stage."""
        sources, parity, carrier = draft[index]
        for sign in (1, -1):
            for step in {1, max(sources // 5, 1)}:
                yield ((sources + sign * step, parity, carrier),)
            for step in {1, max(parity // 4, 1)}:
                yield ((sources, parity + sign * step, carrier),)
        if index + 1 < len(draft):
            yield ((sources, 0, draft[index + 1][_CARRIER]),)
        half = sources // 2
        for first_parity in {1, parity // 2}:
            yield (half, first_parity, carrier), (sources - half, max(parity - first_parity, 0), carrier)
        for other in range(max(carrier - 2, 0), min(carrier + 3, len(self._problem.costs))):
            if other != carrier:
                yield ((sources, parity, other),)
                yield (
                    (half, parity // 2, min(carrier, other)),
                    (sources - half, parity - parity // 2, max(carrier, other)),
                )

    def _fitted(self, stages: list[list[int]], field: _Field) -> Draft:
        """These stages with `field` set to fill the budget; empty if the format cannot carry them."""
        costs, widths = self._problem.costs, self._problem.widths
        slack = self._problem.allowance - sum(
            (sources + parity) * costs[each] for sources, parity, each in stages
        )
        stages[field[0]][field[1]] += slack // costs[stages[field[0]][_CARRIER]]
        if min(map(min, stages)) < 0:
            return ()
        draft = self._tidied(stages)
        carriers = [stage[_CARRIER] for stage in draft]
        if not draft or any(a > b or widths[a] > widths[b] for a, b in pairwise(carriers)):
            return ()
        head = draft[0][_SOURCES] * widths[carriers[0]] * self._problem.lanes
        blocks = len({widths[each] for each in carriers}) if self._joint else len(draft)
        return draft if head >= manifest_size(blocks) else ()

    def _tidied(self, stages: list[list[int]]) -> Draft:
        """Turn sources past the stream's end into parity, and join stages that are one in all but name."""
        tidy: list[tuple[int, int, int]] = []
        needed = -(-(len(self._problem.stream.data) + manifest_size(len(stages))) // self._problem.lanes)
        for sources, parity, carrier in stages:
            used = min(sources, max(-(-needed // self._problem.widths[carrier]), 0))
            needed -= used * self._problem.widths[carrier]
            sources, parity = used, parity + sources - used
            if tidy and carrier == tidy[-1][_CARRIER] and (sources == 0 or tidy[-1][_PARITY] == 0):
                tidy[-1] = (tidy[-1][_SOURCES] + sources, tidy[-1][_PARITY] + parity, carrier)
            elif sources:
                tidy.append((sources, parity, carrier))
        return tuple(tidy)
