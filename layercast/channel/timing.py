"""Order and timing: stages that lose nothing, and so leave the planner's statistics alone."""

import heapq
from dataclasses import dataclass
from itertools import count

import numpy as np

from layercast.channel.stage import Passage, Stage, check_chance, check_within
from layercast.core.channel import Arrival

MAX_DEPTH = 1e6
MAX_DELAY_MS = 86_400_000


@dataclass(frozen=True)
class Shuffle(Stage):
    depth: float = 8.0
    """No packet moves this many places, or more."""

    def __post_init__(self) -> None:
        check_within("depth", self.depth, 0, MAX_DEPTH)

    def start(self, rng: np.random.Generator) -> Passage:
        held: list[tuple[float, int, Arrival]] = []
        places = count()

        def carry(arrivals: list[Arrival]) -> list[Arrival]:
            released = []
            for arrival, place in zip(arrivals, places, strict=False):
                heapq.heappush(held, (place + self.depth * rng.random(), place, arrival))
                while held and held[0][0] < place + 1:
                    released.append(heapq.heappop(held)[2])
            return released

        return Passage(carry, flush=lambda: [heapq.heappop(held)[2] for _ in range(len(held))])


@dataclass(frozen=True)
class Duplicate(Stage):
    rate: float

    def __post_init__(self) -> None:
        check_chance("rate", self.rate)

    def start(self, rng: np.random.Generator) -> Passage:
        return Passage(
            lambda arrivals: [each for each in arrivals for _ in range(1 + (rng.random() < self.rate))]
        )


@dataclass(frozen=True)
class Delay(Stage):
    ms: float
    jitter: float = 0.0
    """Each packet's delay is uniform within this many milliseconds of `ms`, and never below zero."""

    def __post_init__(self) -> None:
        check_within("ms", self.ms, 0, MAX_DELAY_MS)
        check_within("jitter", self.jitter, 0, MAX_DELAY_MS)

    def start(self, rng: np.random.Generator) -> Passage:
        def seconds() -> float:
            return max(self.ms + rng.uniform(-self.jitter, self.jitter), 0) / 1000

        return Passage(lambda arrivals: [Arrival(frame, delay + seconds()) for frame, delay in arrivals])
