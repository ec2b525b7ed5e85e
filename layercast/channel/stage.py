"""What every stage of a channel is.

A stage is a frozen dataclass that checks itself on construction. Its fields are the keys of its name,
and the first may be given without its key. It never sees a range: those are drawn before it is made.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from layercast.core.channel import Arrival, Condition
from layercast.core.errors import InputError


@dataclass(frozen=True)
class Passage:
    """One transmission's way through a stage. How arrivals are batched must not change the result."""

    carry: Callable[[list[Arrival]], list[Arrival]]
    flush: Callable[[], list[Arrival]] = list


class Stage(ABC):
    @abstractmethod
    def start(self, rng: np.random.Generator) -> Passage:
        """Begin a transmission, with a generator that nothing else draws from."""

    def conditions(self) -> tuple[Condition, ...]:
        """What a planner may assume of this stage alone."""
        return (Condition(),)


@dataclass(frozen=True)
class Clean(Stage):
    def start(self, rng: np.random.Generator) -> Passage:
        return Passage(list)


def check_within(key: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise InputError(f"{key} must be from {least:g} to {most:g}, not {value:g}")


def check_chance(key: str, value: float) -> None:
    if 1 < value <= 100:
        raise InputError(f"{key} must be from 0 to 1, not {value:g}: did you mean {value:g}%?")
    check_within(key, value, 0, 1)
