"""Sums over trials. They are whole numbers, so any way to split, resume or merge a run gives the same."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from layercast.sims.subject import Measures

UNITS = 10**9
"""Measures are counted in billionths."""


class Sums(NamedTuple):
    trials: int = 0
    total: int = 0
    squares: int = 0

    @property
    def mean(self) -> float:
        return self.total / (self.trials * UNITS)

    @property
    def variance(self) -> float:
        """Of one trial. It takes two to tell."""
        return (self.trials * self.squares - self.total**2) / (self.trials * (self.trials - 1) * UNITS**2)


@dataclass(frozen=True)
class Tally:
    sums: Mapping[str, Sums] = field(default_factory=dict)

    @classmethod
    def of(cls, trials: Iterable[Measures]) -> Self:
        values = defaultdict(list)
        for measures in trials:
            for name, value in measures.items():
                values[name].append(round(value * UNITS))
        return cls({name: Sums(len(row), sum(row), sum(x * x for x in row)) for name, row in values.items()})

    def __add__(self, other: Self) -> Self:
        pairs = {
            name: zip(self.sums.get(name, Sums()), other.sums.get(name, Sums()), strict=True)
            for name in (*self.sums, *other.sums)
        }
        return type(self)({name: Sums(*map(sum, pair)) for name, pair in pairs.items()})
