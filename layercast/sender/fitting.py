"""A stream and a plan that fit each other. The plan needs the stream's curve, and the stream its size."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from layercast.core.channel import Condition
from layercast.core.errors import BudgetError
from layercast.core.scheme import Allocation, Budget, Goal, Scheme
from layercast.core.stream import Stream, StreamSource
from layercast.protection import most_bytes, quickest_like
from layercast.sender.sizing import best_sized

GROWTHS = (1.3, 1.7, 2.2)

Fitted = tuple[Stream, Allocation]


@dataclass(frozen=True)
class Planner:
    scheme: Scheme
    conditions: Sequence[Condition]
    goal: Goal

    def allocate(self, stream: Stream, budget: Budget) -> Allocation:
        return self.scheme.allocate(stream, budget, self.conditions, self.goal)

    def allocate_quickly(self, stream: Stream, budget: Budget) -> Allocation:
        return quickest_like(self.scheme).allocate(stream, budget, self.conditions, "final")


def fit(encoder: StreamSource, budget: Budget, planner: Planner) -> Fitted:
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


def _try_fitting(encoder: StreamSource, budget: Budget, planner: Planner) -> Fitted | None:
    """None if the codec cannot make a stream short enough."""
    if (largest := _try_encoding(encoder, most_bytes(budget))) is None:
        return None
    encode, allocate = partial(_try_encoding, encoder), partial(planner.allocate_quickly, budget=budget)
    if largest.embedded or (sized := best_sized(largest, encode, allocate)) is None:
        return _shortened(encoder, largest, budget, planner)
    if not _shows(largest, len(largest.data) // 2):
        return _shortened(encoder, sized, budget, planner)
    # As its prefixes show, a longer file may do better, with its tail left bare or left out.
    streams = dict.fromkeys([sized, *_streams_between(encoder, len(sized.data), largest)])
    stream, allocation = min(((each, planner.allocate(each, budget)) for each in streams), key=_error)
    return (stream.cut(allocation.capacity), allocation) if _shows(stream, allocation.capacity) else None


def _shows(stream: Stream, length: int) -> bool:
    return bool(stream.distortion(length) < stream.distortion(0))


def _shortened(encoder: StreamSource, stream: Stream, budget: Budget, planner: Planner) -> Fitted | None:
    """A stream made for its size beats a longer one cut short."""
    for _ in range(2):
        allocation, planned_on = planner.allocate(stream, budget), stream
        if allocation.capacity >= len(stream.data):
            break
        if (shorter := _try_encoding(encoder, allocation.capacity)) is None:
            return None
        if _alike(planned_on, stream := shorter):
            break
    return stream, allocation


def _streams_between(encoder: StreamSource, size: int, largest: Stream) -> list[Stream]:
    sizes = [int(size * growth) for growth in GROWTHS if size * growth < len(largest.data)]
    return [*map(encoder.stream, sizes), largest]


def _error(fitted: Fitted) -> float:
    stream, allocation = fitted
    return allocation.forecast(stream).distortion or 0.0


def _try_encoding(encoder: StreamSource, size: int) -> Stream | None:
    try:
        return encoder.stream(size)
    except BudgetError:
        return None


def _alike(longer: Stream, shorter: Stream) -> bool:
    """Whether a plan made for one suits the other: within about 0.1 dB all the way."""
    lengths = np.linspace(0, len(shorter.data), 17)
    return np.allclose(longer.distortion(lengths), shorter.distortion(lengths), rtol=0.025)
