"""The built-in schemes. Each is a way to choose a layout; they share one packet format and one collector."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from layercast.core.channel import Condition
from layercast.core.plugins import find_plugin
from layercast.core.scheme import Budget, Goal, Scheme
from layercast.core.stream import Stream
from layercast.protection.allocation import LayoutAllocation
from layercast.protection.allocator.columns import best_columns
from layercast.protection.allocator.equal import equal_offers, unprotected
from layercast.protection.allocator.forecast import forecast
from layercast.protection.allocator.problem import Draft, Problem
from layercast.protection.allocator.setting import pose_problem
from layercast.protection.allocator.stages import StageSearch
from layercast.protection.collector import Collector
from layercast.protection.key import key_of
from layercast.protection.layout import Layout, Stage, Stages
from layercast.protection.transmission import Transmission

_CARRIERS_FOR_COLUMNS = 2

_Candidates = Iterator[tuple[str, Layout]]


@dataclass(frozen=True)
class BuiltInScheme:
    candidates: Callable[[Problem, Goal], _Candidates]
    """Named layouts, of which the one with the best last picture is taken."""

    has_parity: bool = True

    def allocate(
        self, stream: Stream, budget: Budget, conditions: Sequence[Condition], goal: Goal
    ) -> LayoutAllocation:
        problem = pose_problem(stream, budget, conditions, self.has_parity)
        candidates = self.candidates(problem, goal)
        name, layout = min(candidates, key=lambda each: forecast(each[1], conditions).distortion(stream))
        spare = budget.packets % layout.lanes if self.has_parity and budget.packets else 0
        return LayoutAllocation(name, layout, conditions, spare, key_of(budget))

    def collector(self) -> Collector[Transmission]:
        return Collector(Transmission)


def _stages(problem: Problem, draft: Draft, joint: bool = True) -> Stages:
    stages = tuple(Stage(sources, parity, problem.inners[carrier]) for sources, parity, carrier in draft)
    return Stages(problem.lanes, stages, joint)


def _none(problem: Problem, goal: Goal) -> _Candidates:
    yield "none", _stages(problem, unprotected(problem).draft)


def _equal(problem: Problem, goal: Goal) -> _Candidates:
    yield "equal", _stages(problem, equal_offers(problem)[0].draft)


def _layered(problem: Problem, goal: Goal) -> _Candidates:
    yield "layered", _stages(problem, StageSearch(problem, goal, joint=False).best().draft, joint=False)


def _window(problem: Problem, goal: Goal) -> _Candidates:
    yield "window", _stages(problem, StageSearch(problem, goal, joint=True).best().draft)


def _columns(problem: Problem, goal: Goal) -> _Candidates:
    for offer in equal_offers(problem)[:_CARRIERS_FOR_COLUMNS]:
        ((_, _, carrier),) = offer.draft
        yield "columns", best_columns(problem, carrier)


def _auto(problem: Problem, goal: Goal) -> _Candidates:
    """A window repairs all that layers or one code would. Only columns can beat it, and only at the end."""
    yield from _window(problem, goal)
    if goal == "final":
        yield from _columns(problem, goal)


_SCHEMES = {
    "auto": BuiltInScheme(_auto),
    "none": BuiltInScheme(_none, has_parity=False),
    "equal": BuiltInScheme(_equal),
    "layered": BuiltInScheme(_layered),
    "window": BuiltInScheme(_window),
    "columns": BuiltInScheme(_columns),
}


def find_scheme(scheme: str | Scheme) -> Scheme:
    if isinstance(scheme, str) and scheme in _SCHEMES:
        return _SCHEMES[scheme]
    plugin: Scheme = find_plugin(scheme, "scheme", built_in=_SCHEMES)
    return plugin


def quickest_like(scheme: Scheme) -> Scheme:
    """For trying many sizes of a file that must arrive whole, where no code does better than `equal`."""
    return _SCHEMES["equal"] if isinstance(scheme, BuiltInScheme) and scheme.has_parity else scheme
