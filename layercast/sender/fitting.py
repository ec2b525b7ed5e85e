"""A stream and a plan that fit each other. The plan needs the stream's curve, and the stream its size."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from layercast.core.channel import Condition
from layercast.core.errors import BudgetError
from layercast.core.scheme import Allocation, Budget, Goal, Scheme
from layercast.core.stream import Stream, StreamSource
from layercast.protection import most_bytes, quickest_like
from layercast.sender.sizing import promising_sizes


@dataclass(frozen=True)
class Planner:
    scheme: Scheme
    conditions: Sequence[Condition]
    goal: Goal

    def allocate(self, stream: Stream, budget: Budget) -> Allocation:
        return self.scheme.allocate(stream, budget, self.conditions, self.goal)

    def sizes(self, largest: Stream, budget: Budget) -> list[int]:
        quick = quickest_like(self.scheme)
        return promising_sizes(
            largest, lambda stream: quick.allocate(stream, budget, self.conditions, "final")
        )


def fit(encoder: StreamSource, budget: Budget, planner: Planner) -> tuple[Stream, Allocation]:
    if fitted := _try_fitting(encoder, budget, planner):
        return fitted

    def works(amount: int) -> bool:
        larger = replace(budget, symbols=amount) if budget.symbols else replace(budget, packets=amount)
        return _try_fitting(encoder, larger, planner) is not None

    enough = 2 * budget.amount
    while not works(enough):
        enough *= 2
    least = bisect_left(range(enough), True, lo=enough // 2 + 1, key=works)
    unit = "symbols" if budget.symbols else f"packets ({least * (budget.packet_size or 0)} bytes)"
    raise BudgetError(
        f"the budget is too small for this picture: it takes {least} {unit}, not {budget.amount}"
    )


def _try_fitting(encoder: StreamSource, budget: Budget, planner: Planner) -> tuple[Stream, Allocation] | None:
    """A stream made for its size beats a longer one cut short. None if the codec cannot make it so short."""
    if (stream := _try_encoding(encoder, most_bytes(budget))) is None:
        return None
    if not stream.embedded:
        made = (_try_encoding(encoder, size) for size in planner.sizes(stream, budget))
        stream = next(filter(None, made), stream)
    for _ in range(2):
        allocation, planned_on = planner.allocate(stream, budget), stream
        if allocation.capacity >= len(stream.data):
            break
        if (stream := _try_encoding(encoder, allocation.capacity)) is None:
            return None
        if _alike(planned_on, stream):
            break
    return stream, allocation


def _try_encoding(encoder: StreamSource, size: int) -> Stream | None:
    try:
        return encoder.stream(size)
    except BudgetError:
        return None


def _alike(longer: Stream, shorter: Stream) -> bool:
    """Whether a plan made for one suits the other: within about 0.1 dB all the way."""
    lengths = np.linspace(0, len(shorter.data), 17)
    return np.allclose(longer.distortion(lengths), shorter.distortion(lengths), rtol=0.025)
