"""Raw material for the search: regular plans to start from, and the small changes to try on them.

Every draft made here fills the budget and suits the format, and its protection never rises along the stream.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from math import sqrt
from typing import NamedTuple

from layercast.protection.allocator.problem import Draft, Problem
from layercast.protection.manifest import manifest_size

_SOURCES, _PARITY, _CARRIER = range(3)


class Pattern(NamedTuple):
    """A regular plan."""

    growth: float
    """Of the time spent, from one stage to the next. At 1, parity is spread row by row."""

    share: float
    """Of the rows, that which is parity."""

    margin: float
    """More parity, in standard deviations of the losses that `share` would match."""

    tail: float
    """Of the budget, that which is kept for parity at the very end."""

    carriers: tuple[int, int]
    """The first and the last, with even steps between."""


class Sketcher:
    def __init__(self, problem: Problem, joint: bool) -> None:
        self._problem, self._joint = problem, joint

    def regular(self, pattern: Pattern) -> Draft:
        costs, (first, last) = self._problem.costs, pattern.carriers
        edges, least = [self._problem.allowance * (1 - pattern.tail)], costs[first]
        while (edge := min(edges[-1] / pattern.growth, edges[-1] - least)) >= 2 * least:
            edges.append(edge)
        stages: list[tuple[int, int, int]] = []
        spent = covered = covering = 0
        for index, edge in enumerate(reversed(edges)):
            carrier = round(first + (last - first) * index / max(len(edges) - 1, 1))
            rows = int(edge - spent) // costs[carrier]
            wanted = pattern.share * (covered + rows)
            parity = max(
                min(round(wanted + pattern.margin * sqrt(wanted)) - covering, rows - (not stages)), 0
            )
            stages.append((rows - parity, parity, carrier))
            spent += rows * costs[carrier]
            if self._joint:
                covered, covering = covered + rows, covering + parity
        return self._fitted(stages, -1, _PARITY if pattern.tail else _SOURCES)

    def moves(self, draft: Draft, index: int) -> set[Draft]:
        """Change the stage at `index`; it, the next stage or the last takes up the slack."""
        moved = set()
        for changed in self._changes(draft, index):
            stages = (*draft[:index], *changed, *draft[index + 1 :])
            last = len(stages) - 1
            for taker, field in product({index, min(index + 1, last), last}, (_SOURCES, _PARITY)):
                moved.add(self._fitted(stages, taker, field))
        return moved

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
        half, rest = sources // 2, sources - sources // 2
        yield (half, 1, carrier), (rest, max(parity - 1, 0), carrier)
        for other in range(max(carrier - 2, 0), min(carrier + 3, len(self._problem.costs))):
            yield ((sources, parity, other),)
            yield (sources - 1, parity, min(carrier, other)), (1, 0, max(carrier, other))
            yield (half, parity // 2, min(carrier, other)), (rest, parity - parity // 2, max(carrier, other))

    def _fitted(self, sketch: Sequence[tuple[int, int, int]], taker: int, field: int) -> Draft:
        """With one field of one stage set to fill the budget; empty if the result breaks a rule."""
        costs, widths = self._problem.costs, self._problem.widths
        slack = self._problem.allowance - sum(
            [(sources + parity) * costs[each] for sources, parity, each in sketch]
        )
        stages, (sources, parity, carrier) = list(sketch), sketch[taker]
        rows = slack // costs[carrier]
        stages[taker] = (
            (sources + rows, parity, carrier) if field == _SOURCES else (sources, parity + rows, carrier)
        )
        if not (draft := self._tidied(stages)):
            return ()
        carriers = list(dict.fromkeys([stage[_CARRIER] for stage in draft]))
        if any(widths[sturdier] > widths[weaker] for sturdier, weaker in pairwise(carriers)):
            return ()
        if not self._joint and any(_better_protected(later, earlier) for earlier, later in pairwise(draft)):
            return ()
        head = draft[0][_SOURCES] * widths[carriers[0]] * self._problem.lanes
        return draft if head >= manifest_size(len(carriers if self._joint else draft)) else ()

    def _tidied(self, stages: list[tuple[int, int, int]]) -> Draft:
        """Turn sources past the stream's end into parity, and join stages that are one in all but name."""
        tidy: list[tuple[int, int, int]] = []
        needed = -(-(len(self._problem.stream.data) + manifest_size(len(stages))) // self._problem.lanes)
        former_parity = former_carrier = -1
        for sources, parity, carrier in stages:
            if sources < 0 or parity < 0 or carrier < former_carrier:
                return ()
            width = self._problem.widths[carrier]
            if sources * width > needed:
                used = max(-(-needed // width), 0)
                sources, parity = used, parity + sources - used
            needed -= sources * width
            if carrier == former_carrier and (sources == 0 or former_parity == 0):
                sources, parity = tidy.pop()[_SOURCES] + sources, former_parity + parity
            if sources:
                tidy.append((sources, parity, carrier))
                former_parity, former_carrier = parity, carrier
        return tuple(tidy)


def _better_protected(stage: tuple[int, int, int], other: tuple[int, int, int]) -> bool:
    more_parity = stage[_PARITY] * other[_SOURCES] > other[_PARITY] * stage[_SOURCES]
    return more_parity and stage[_CARRIER] == other[_CARRIER]
