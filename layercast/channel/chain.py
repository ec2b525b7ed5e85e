"""Stages in series, with settings that may be ranges: the channel model that a name stands for."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import count, product, repeat
from typing import NamedTuple

import numpy as np

from layercast.channel.stage import Passage, Stage
from layercast.core.channel import Arrival, BitErrors, Condition, Frame

NEARLY_ALL = 0.999
RANGE_STEPS = 31
LATTICE_STRIDE = 12
"""Its powers modulo RANGE_STEPS spread the steps of several ranges evenly over their square or cube."""


class Range(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Recipe:
    """A stage whose ranges are yet to be drawn."""

    kind: Callable[..., Stage]
    settings: Mapping[str, object]

    def make(self, shares: Iterator[float]) -> Stage:
        """The stage with each range at the next of these shares of the way from its low end."""
        return self.kind(
            **{
                key: value.low + next(shares) * (value.high - value.low)
                if isinstance(value, Range)
                else value
                for key, value in self.settings.items()
            }
        )

    @property
    def ranges(self) -> int:
        return sum(isinstance(value, Range) for value in self.settings.values())

    def check(self) -> None:
        for corner in product((0.0, 1.0), repeat=self.ranges):
            self.make(iter(corner))
        if self.ranges:  # A rate of 1 suits runs of any length, though one just below it does not.
            self.make(repeat(NEARLY_ALL))


@dataclass(frozen=True, eq=False)
class Chain:
    name: str
    recipes: tuple[Recipe, ...]

    def __str__(self) -> str:
        return self.name

    def start(self, rng: np.random.Generator) -> "ChainRun":
        generators = map(np.random.default_rng, rng.integers(2**63, size=len(self.recipes)).tolist())
        pairs = zip(self.recipes, generators, strict=True)
        return ChainRun([recipe.make(iter(own.random, None)).start(own) for recipe, own in pairs])

    def conditions(self) -> tuple[Condition, ...]:
        return self._conditions

    @cached_property
    def _conditions(self) -> tuple[Condition, ...]:
        steps = RANGE_STEPS if any(recipe.ranges for recipe in self.recipes) else 1
        chances: defaultdict[Condition, float] = defaultdict(float)
        for step in range(steps):
            shares = _lattice_point(step)
            for parts in product(*(recipe.make(shares).conditions() for recipe in self.recipes)):
                whole = reduce(_in_series, parts)
                chances[replace(whole, chance=1.0)] += whole.chance
        total = sum(chances.values())
        return tuple(replace(condition, chance=chance / total) for condition, chance in chances.items())


@dataclass(frozen=True)
class ChainRun:
    passages: Sequence[Passage]

    def carry(self, frames: Sequence[Frame]) -> list[Arrival]:
        arrivals = list(map(Arrival, frames))
        for passage in self.passages:
            arrivals = passage.carry(arrivals)
        return arrivals

    def flush(self) -> list[Arrival]:
        arrivals: list[Arrival] = []
        for passage in self.passages:
            arrivals = passage.carry(arrivals) + passage.flush()
        return arrivals


def _lattice_point(step: int) -> Iterator[float]:
    """A share for each range in turn. Over all steps, every range meets the middle of each of its parts."""
    for dimension in count():
        yield (step * pow(LATTICE_STRIDE, dimension, RANGE_STEPS) % RANGE_STEPS + 0.5) / RANGE_STEPS


def _in_series(first: Condition, second: Condition) -> Condition:
    bits = first.bits or second.bits
    if first.bits and second.bits:
        one, other = first.bits, second.bits
        runs = one.rate / one.burst_length + other.rate / other.burst_length
        bits = BitErrors(one.rate + other.rate - 2 * one.rate * other.rate, (one.rate + other.rate) / runs)
    loss = first.loss.joined(second.loss)
    return Condition(first.chance * second.chance, loss, bits, first.radio or second.radio)
